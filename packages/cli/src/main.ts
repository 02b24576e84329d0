import { CommanderError } from "commander";
import { buildProgram } from "./program.js";

/** Runs `pmon` and returns its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` may leave early.
    if (error.code === "EPIPE") return;
    console.error(`Cannot write the output: ${error.message}. Send it somewhere else.`);
    process.exit(3);
  });
  // Exit code 1 would say that a formula failed, so a fault of ours gives 3.
  process.on("uncaughtException", (error) => {
    console.error(error);
    process.exit(3);
  });
  let exitCode = 0;
  try {
    await buildProgram((code) => (exitCode = code)).parseAsync(args, { from: "user" });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const { PmonError } = await import("@pmon-bench/pmon-core");
    console.error(error instanceof PmonError ? error.message : error);
    return error instanceof PmonError ? error.exitCode : 3;
  }
}
