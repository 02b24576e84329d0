import { type ChildProcess, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { statField } from "@pmon-bench/hw-driver";
import { InputError, fileFailure } from "@pmon-bench/pmon-core";

const PASSED_ON = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const PROCESS_GROUP = 5;
const TERMINAL_GROUP = 8;

export interface Child {
  /** The exit code, or as in a shell 128 plus the signal that ended it. */
  ended: Promise<number>;
  stop(): void;
}

export function inForeground(): boolean {
  const stat = readFileSync("/proc/self/stat", "utf8");
  return statField(stat, PROCESS_GROUP) === statField(stat, TERMINAL_GROUP);
}

/** Runs a command with no shell. Signals to us go on to it, so that we outlive it and can still print the counts. */
export function startChild([program = "", ...args]: readonly string[], keepStdoutClear: boolean): Child {
  if (program === "") throw new InputError("The command's name is empty. Give a program after --.");
  const failure = (error: unknown): InputError =>
    new InputError(`Cannot run "${program}": ${fileFailure(error)}. Check the name and PATH.`);
  let child: ChildProcess | undefined;
  const passOn = (signal: NodeJS.Signals): void => {
    // A terminal's Ctrl-C has reached the command already, and many programs take a second SIGINT to mean "exit without saving".
    if (signal !== "SIGINT" || !inForeground()) child?.kill(signal);
  };
  const stopListening = (): void => PASSED_ON.forEach((signal) => process.off(signal, passOn));
  // The command may be running before `spawn` returns, and from then on no signal may end this process.
  for (const signal of PASSED_ON) process.on(signal, passOn);
  try {
    child = spawn(program, args, { stdio: ["inherit", keepStdoutClear ? 2 : "inherit", "inherit"] });
  } catch (error) {
    stopListening();
    throw failure(error);
  }
  const ended = new Promise<number>((resolve, reject) => {
    child.once("error", (error) => reject(failure(error)));
    child.once("exit", (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
  }).finally(stopListening);
  return { ended, stop: () => passOn("SIGTERM") };
}
