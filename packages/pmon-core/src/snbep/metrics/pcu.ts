import type { MetricDefinition } from "../../uncore/definitions.js";
import { fraction } from "./common.js";

export const PCU_METRICS: MetricDefinition[] = [
  fraction(
    "CYC_FREQ_CURRENT_LTD",
    "FREQ_MAX_CURRENT_CYCLES / SAMPLE_INTERVAL",
    "Share of time with the frequency capped by current",
  ),
  fraction(
    "CYC_FREQ_OS_LTD",
    "FREQ_MAX_OS_CYCLES / SAMPLE_INTERVAL",
    "Share of time with the frequency capped by the operating system",
  ),
  fraction(
    "CYC_FREQ_POWER_LTD",
    "FREQ_MAX_POWER_CYCLES / SAMPLE_INTERVAL",
    "Share of time with the frequency capped by power",
  ),
  fraction(
    "CYC_FREQ_THERMAL_LTD",
    "FREQ_MAX_LIMIT_THERMAL_CYCLES / SAMPLE_INTERVAL",
    "Share of time with the frequency capped by heat",
    {
      published: {
        formula: "FREQ_MAX_CURRENT_CYCLES / SAMPLE_INTERVAL",
        fault: "It repeats the formula for the current limit.",
      },
    },
  ),
];
