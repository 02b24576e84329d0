import { PmonError } from "./errors.js";
import { namesIn } from "./formula/evaluate.js";
import { parseFormula } from "./formula/parse.js";
import type { Pmu } from "./perf/pmu.js";
import { resolvePerfEvent } from "./perf/resolve-event.js";
import type { Metric } from "./run-file/index.js";

function dram(box: string, read: string, write: string, readCaveat: string | null = null): Metric[] {
  return [
    { name: `${box}.MEM_BW_READS`, formula: read, measures: "dram.read", caveat: readCaveat },
    { name: `${box}.MEM_BW_WRITES`, formula: write, measures: "dram.write", caveat: null },
  ];
}

const UNDERFILL = "Includes the reads that partial writes cause.";

/** Metrics that rest on nothing but sysfs. For each quantity, the first that a host can count is the one to use. */
export const SYSFS_METRICS: readonly Metric[] = [
  ...dram(
    "iMC",
    "(uncore_imc/cas_count_read_sch0/ + uncore_imc/cas_count_read_sch1/) * 64",
    "(uncore_imc/cas_count_write_sch0/ + uncore_imc/cas_count_write_sch1/) * 64",
    UNDERFILL,
  ),
  ...dram("iMC", "uncore_imc/cas_count_read/ * 64", "uncore_imc/cas_count_write/ * 64", UNDERFILL),
  ...dram("iMC", "uncore_imc/data_reads/ * 64", "uncore_imc/data_writes/ * 64"),
  ...dram("iMC", "uncore_imc_free_running/data_read/ * 64", "uncore_imc_free_running/data_write/ * 64"),
  ...dram("UMC", "amd_umc/event=0x0a,rdwrmask=1/ * 64", "amd_umc/event=0x0a,rdwrmask=2/ * 64"),
  ...dram("SCF", "nvidia_scf_pmu/cmem_rd_data/ * 32", "nvidia_scf_pmu/cmem_wr_total_bytes/"),
  { name: "page-faults", formula: "page-faults", measures: "page.faults", caveat: null },
];

function canEncode({ formula }: Metric, pmus: readonly Pmu[]): boolean {
  try {
    for (const event of namesIn(parseFormula(formula))) resolvePerfEvent(event, pmus);
    return true;
  } catch (error) {
    if (error instanceof PmonError) return false;
    throw error;
  }
}

/** At most one metric for each quantity: the one whose events these PMUs offer. */
export function hostMetrics(pmus: readonly Pmu[]): Metric[] {
  const offered = SYSFS_METRICS.filter((metric) => canEncode(metric, pmus));
  return offered.filter((metric) => offered.find(({ measures }) => measures === metric.measures) === metric);
}
