import type { ChaseMode } from "@pmon-bench/pmon-core";
import type { Demand } from "../memory/demand.js";

export interface ChaseLayout extends Demand {
  mode: ChaseMode;
  seed: number;
}
