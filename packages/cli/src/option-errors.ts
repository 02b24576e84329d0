import { OptionError, StrayOptionError } from "@pmon-bench/engine";
import { InputError } from "@pmon-bench/pmon-core";
import { flagOf } from "./flags.js";

/** Throws a library call's error again, without the names that only a program's options have. */
export function rethrowForFlags(error: unknown): never {
  if (error instanceof StrayOptionError) throw new StrayOptionError(flagOf(error.option), error.kernel);
  throw error instanceof OptionError ? new InputError(error.problem) : error;
}
