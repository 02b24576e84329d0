import {
  type Counters,
  DirectCounters,
  type Pass,
  type RegisterPort,
  type UncoreLayout,
  guardPort,
} from "@pmon-bench/pmon-core";
import { checkDirect } from "../direct/direct-backend.js";
import type { UncoreBackend } from "./backend.js";

/** Registers that no other program uses, such as the model's. */
export interface SimulatedUncore {
  port: RegisterPort;
  layout: UncoreLayout;
}

/** The direct driver without the lock, and without saving and restoring registers. */
export function portBackend({ port, layout }: SimulatedUncore, passes: readonly Pass[]): UncoreBackend {
  checkDirect(passes, layout);
  const guarded = guardPort(port, layout);
  return { warnings: [], start: (pass): Counters => new DirectCounters(guarded, layout, pass), close: () => undefined };
}
