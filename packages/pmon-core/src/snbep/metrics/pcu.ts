import type { MetricDefinition } from "../../uncore/definitions.js";
import { shareOfCycles } from "./common.js";

export const PCU_METRICS: MetricDefinition[] = [
  shareOfCycles(
    "CYC_FREQ_CURRENT_LTD",
    "FREQ_MAX_CURRENT_CYCLES",
    "Fraction of cycles with the maximum frequency set by the electrical current limit",
  ),
  shareOfCycles(
    "CYC_FREQ_OS_LTD",
    "FREQ_MAX_OS_CYCLES",
    "Fraction of cycles with the maximum frequency set by the operating system's P-state request",
  ),
  shareOfCycles(
    "CYC_FREQ_POWER_LTD",
    "FREQ_MAX_POWER_CYCLES",
    "Fraction of cycles with the maximum frequency set by the power limit",
  ),
  shareOfCycles(
    "CYC_FREQ_THERMAL_LTD",
    "FREQ_MAX_LIMIT_THERMAL_CYCLES",
    "Fraction of cycles with the maximum frequency set by the thermal limit",
    {
      published: {
        formula: "FREQ_MAX_CURRENT_CYCLES / SAMPLE_INTERVAL",
        fault: "It repeats the formula for the current limit.",
      },
    },
  ),
];
