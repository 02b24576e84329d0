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

/** Registers that belong to this process alone, as a model's do. */
export interface OwnUncore {
  port: RegisterPort;
  layout: UncoreLayout;
}

/** The direct driver, with nobody else's settings to guard or restore. */
export function portBackend({ port, layout }: OwnUncore, passes: readonly Pass[]): UncoreBackend {
  checkDirect(passes, layout);
  const guarded = guardPort(port, layout);
  return { warnings: [], start: (pass): Counters => new DirectCounters(guarded, layout, pass), close: () => undefined };
}
