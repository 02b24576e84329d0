import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import { InputError } from "@pmon-bench/pmon-core";
import { fileFailure } from "../files/text-files.js";

const PASSED_ON = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export interface Child {
  /** The exit code, or as in a shell 128 plus the signal that ended it. */
  ended: Promise<number>;
  stop(): void;
}

function inForeground(): boolean {
  const [, , group, , , terminalGroup] = readFileSync("/proc/self/stat", "utf8").split(") ").at(-1)?.split(" ") ?? [];
  return group === terminalGroup;
}

/** Runs a command with no shell. Signals to us go on to it, so that we outlive it and can still print the counts. */
export function startChild([program = "", ...args]: readonly string[], keepStdoutClear: boolean): Child {
  if (program === "") throw new InputError("The command's name is empty. Give a program after --.");
  const failure = (error: unknown): InputError =>
    new InputError(`Cannot run "${program}": ${fileFailure(error)}. Check the name and PATH.`);
  let child: ReturnType<typeof spawn>;
  try {
    child = spawn(program, args, { stdio: ["inherit", keepStdoutClear ? 2 : "inherit", "inherit"] });
  } catch (error) {
    throw failure(error);
  }
  const passOn = (signal: NodeJS.Signals): void => {
    // A terminal's Ctrl-C has reached the command already, and many programs take a second as "do not save".
    if (signal !== "SIGINT" || !inForeground()) child.kill(signal);
  };
  for (const signal of PASSED_ON) process.on(signal, passOn);
  const ended = new Promise<number>((resolve, reject) => {
    child.once("error", (error) => reject(failure(error)));
    child.once("exit", (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
  }).finally(() => {
    for (const signal of PASSED_ON) process.off(signal, passOn);
  });
  return { ended, stop: () => passOn("SIGTERM") };
}
