import { spawn } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { onExit } from "@pmon-bench/hw-driver";
import { HostError, InputError, elementAt, errorCode, fileFailure } from "@pmon-bench/pmon-core";

const KEPT_OUTPUT = 1000;
const OUTPUT_DRAIN_MS = 200;

function isRunnable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function checkProgram(program: string): void {
  const places = program.includes("/")
    ? [program]
    : (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, program));
  if (!places.some(isRunnable))
    throw new InputError(`Cannot run "${program}": no such program can be executed. Check the name and PATH.`);
}

/**
 * Runs a program without a shell, so that the user's text stays arguments. Its output is shown only if it fails. It gets
 * its own process group, which is killed when it exits, times out or pmon ends, so that no child goes on making traffic.
 */
export async function runCommand(words: readonly string[], timeoutSeconds: number, abort?: AbortSignal): Promise<void> {
  abort?.throwIfAborted();
  const program = elementAt(words, 0);
  let group: number | undefined;
  const endGroup = (): void => {
    try {
      if (group !== undefined) process.kill(-group, "SIGKILL");
    } catch {
      // All of it has ended by itself.
    }
  };
  const stopGuarding = onExit(endGroup);
  const deadline = AbortSignal.timeout(Math.ceil(1000 * timeoutSeconds));
  for (const cause of [deadline, abort]) cause?.addEventListener("abort", endGroup);
  try {
    const child = spawn(program, words.slice(1), { stdio: ["ignore", "pipe", "pipe"], detached: true });
    group = child.pid;
    let output = "";
    const streams = [child.stdout, child.stderr];
    for (const stream of streams)
      stream.on("data", (chunk: Buffer) => (output = (output + chunk.toString()).slice(-KEPT_OUTPUT)));
    const [code, signal] = (await once(child, "exit")) as [number | null, string | null];
    if (code !== 0) await Promise.race([once(child, "close"), sleep(OUTPUT_DRAIN_MS)]);
    for (const stream of streams) stream.destroy();
    if (code === 0) return;
    const ending = deadline.aborted
      ? `took more than ${timeoutSeconds} s. Raise "timeout", or lower "work"`
      : `ended with ${signal ?? `exit code ${String(code)}`}. Try it by itself`;
    throw new HostError(`${JSON.stringify(words)} ${ending}.\n${output}`.trim());
  } catch (error) {
    abort?.throwIfAborted();
    if (error instanceof HostError) throw error;
    const cause =
      errorCode(error) === "ENOENT"
        ? "the interpreter on its first line does not exist. Check that line, and its line ends"
        : fileFailure(error);
    throw new InputError(`Cannot run "${program}": ${cause}.`);
  } finally {
    for (const cause of [deadline, abort]) cause?.removeEventListener("abort", endGroup);
    endGroup();
    stopGuarding();
  }
}
