import type { MetricDefinition } from "../../uncore/definitions.js";
import { fraction } from "./common.js";

export const PCU_METRICS: MetricDefinition[] = [
  fraction(
    "CYC_FREQ_CURRENT_LTD",
    "FREQ_MAX_CURRENT_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the maximum frequency set by the electrical current limit",
  ),
  fraction(
    "CYC_FREQ_OS_LTD",
    "FREQ_MAX_OS_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the maximum frequency set by the operating system's P-state request",
  ),
  fraction(
    "CYC_FREQ_POWER_LTD",
    "FREQ_MAX_POWER_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the maximum frequency set by the power limit",
  ),
  fraction(
    "CYC_FREQ_THERMAL_LTD",
    "FREQ_MAX_LIMIT_THERMAL_CYCLES / SAMPLE_INTERVAL",
    "Fraction of cycles with the maximum frequency set by the thermal limit",
    {
      published: {
        formula: "FREQ_MAX_CURRENT_CYCLES / SAMPLE_INTERVAL",
        fault: "It repeats the formula for the current limit.",
      },
    },
  ),
];
