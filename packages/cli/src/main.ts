import { inspect } from "node:util";
import { descriptorShortage } from "@pmon-bench/pmon-core/descriptors";
import { CommanderError } from "commander";
import { buildProgram } from "./program.js";

/** EX_SOFTWARE of sysexits.h. The codes 1 to 3 would blame the formula, the input or the host. */
const INTERNAL_ERROR = 70;

// terminal/output.ts loads a table library, which `pmon --help` should not wait for.
const warn = (text: string): boolean => process.stderr.write(`${text}\n`);

/** For an error that no command has explained. A lack of descriptors can strike at any `import`. */
function reportUnexpected(error: unknown): number {
  const shortage = descriptorShortage(error);
  if (shortage !== undefined) {
    warn(shortage);
    return 3;
  }
  warn(`This is a bug in pmon. Please report it with the command and the following:\n${inspect(error)}`);
  return INTERNAL_ERROR;
}

/** Sets up what only a process of pmon's own may do: it ends the process on failures outside any command. */
export function guardProcess(): void {
  // Lost output never stops a command, which may still have measurements to save.
  let isOutputLost = false;
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early.
    if (error.code === "EPIPE" || isOutputLost) return;
    isOutputLost = true;
    warn(`Cannot write the output: ${error.message}. Send it somewhere else.`);
    process.once("exit", () => (process.exitCode = 3));
  });
  process.stderr.on("error", () => undefined);
  process.on("uncaughtException", (error) => process.exit(reportUnexpected(error)));
}

/** Runs `pmon` and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    await buildProgram((code) => (exitCode = code)).parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (descriptorShortage(error) !== undefined) return reportUnexpected(error);
    const { PmonError } = await import("@pmon-bench/pmon-core");
    if (!(error instanceof PmonError)) return reportUnexpected(error);
    warn(error.message);
    return error.exitCode;
  }
}
