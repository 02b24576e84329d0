import type { Quantity, Run } from "@pmon-bench/pmon-core";
import type { Confirmed } from "./confirmation.js";

/** What a search for a quantity's formula found. */
export interface Discovery extends Confirmed {
  quantity: Quantity;
  source: Run["source"];
  search: {
    /** How many events were counted, how many could not be, and how many the budget left out. */
    counted: number;
    uncountable: number;
    skipped: number;
    /** The kernels that the formulas were fitted to. */
    kernels: string[];
  };
}
