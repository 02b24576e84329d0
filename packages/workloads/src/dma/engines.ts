import { getSystemErrorName } from "node:util";
import { type DmaPoint, HostError } from "@pmon-bench/pmon-core";
import { addon } from "../addon.js";

export type Engine = DmaPoint["engine"];

/** In order of preference. Container runtimes and kernel.io_uring_disabled often block io_uring. */
export const ENGINES: readonly Engine[] = ["io_uring", "aio"];

/** `probe` returns 0 or a negative errno. */
export function chooseEngine(
  wanted: Engine | undefined,
  probe = (engine: Engine): number => addon().probeEngine({ engine }),
): Engine {
  const failures = [];
  for (const engine of wanted === undefined ? ENGINES : [wanted]) {
    const result = probe(engine);
    if (result === 0) return engine;
    failures.push(`${engine} (${getSystemErrorName(result)})`);
  }
  const remedy = wanted === undefined ? "Check the container's seccomp filter." : "Leave the engine to pmon.";
  throw new HostError(`This process may not use ${failures.join(" or ")}. ${remedy}`);
}
