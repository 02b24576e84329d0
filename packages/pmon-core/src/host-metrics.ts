import type { NamedMetric } from "./metrics.js";
import { dramMetrics } from "./platforms/definition.js";
import { imcMetrics } from "./platforms/intel.js";

export const PAGE_FAULTS: NamedMetric = { name: "page-faults", formula: "page-faults", measures: "page.faults" };

const bothSchedulers = (kind: string): string =>
  `(uncore_imc/cas_count_${kind}_sch0/ + uncore_imc/cas_count_${kind}_sch1/)`;

/** Metrics that need only the kernel's event aliases in sysfs. For each quantity, the first that a host can count is the one to use. */
export const SYSFS_METRICS: readonly NamedMetric[] = [
  ...[
    imcMetrics(bothSchedulers("read"), bothSchedulers("write")),
    imcMetrics("uncore_imc/cas_count_read/", "uncore_imc/cas_count_write/"),
    dramMetrics("iMC", "uncore_imc/data_reads/ * 64", "uncore_imc/data_writes/ * 64"),
    dramMetrics("iMC", "uncore_imc_free_running/data_read/ * 64", "uncore_imc_free_running/data_write/ * 64"),
    dramMetrics("iMC", "uncore_imc_free_running/read/ * 64", "uncore_imc_free_running/write/ * 64"),
    dramMetrics("UMC", "amd_umc/event=0x0a,rdwrmask=1/ * 64", "amd_umc/event=0x0a,rdwrmask=2/ * 64"),
  ].flatMap((metrics) => Object.entries(metrics ?? {}).map(([name, metric]) => ({ name, ...metric }))),
  PAGE_FAULTS,
];
