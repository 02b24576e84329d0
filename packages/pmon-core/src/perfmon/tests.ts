// How each of Intel's uncore metrics is tested. Intel's files say what a metric measures only through its name.
import { SECONDS } from "../formula/evaluate.js";
import type { NamedMetric } from "../metrics.js";
import type { Condition } from "../relations.js";

type Test = Pick<NamedMetric, "measures" | "misses" | "unit" | "relations" | "untested" | "knownFault">;

const RATE = { unit: "MB/s" };
const LATENCY = { measures: "miss.latency", unit: "ns" } as const;
const DMA: Condition[] = ["dma-to-host", "dma-from-host"];
/** No uncore has a faster clock, and a stopped one counts nothing. */
const MOST_GHZ = 5;

/** `whole` is another metric of the same file. */
const partOf = (whole: string, under: Condition[]): Test => ({ relations: { bounds: [0, whole], under } });

const TESTS: [name: RegExp, Test][] = [
  [/^memory_bandwidth_read$/, { measures: "dram.read", ...RATE }],
  [/^memory_bandwidth_write$/, { measures: "dram.write", ...RATE }],
  [/^memory_bandwidth_total$/, { measures: "dram.total", ...RATE }],
  [/^Info_System_DRAM_BW_Use$/, { measures: "dram.total", unit: "GB/s" }],
  [/^llc_miss_local_memory_bandwidth_read$/, { measures: "local.read", ...RATE }],
  [/^llc_miss_local_memory_bandwidth_write$/, { measures: "local.write", ...RATE }],
  [/^llc_miss_remote_memory_bandwidth_read$/, { measures: "remote.read", ...RATE }],
  [/^llc_miss_remote_memory_bandwidth_write$/, { measures: "remote.write", ...RATE }],
  [/^numa_reads_addressed_to_local_dram$/, { measures: "miss.localShare", unit: "percent" }],
  [/^numa_reads_addressed_to_remote_dram$/, { measures: "miss.remoteShare", unit: "percent" }],
  [/^([qu]pi_data_(transmit|receive)_bw|Info_System_UPI_Data_Transmit_BW)$/, { measures: "link.data", ...RATE }],
  [/^i?io_bandwidth_read$/, { measures: "dma.fromHost", ...RATE }],
  [/^i?io_bandwidth_write$/, { measures: "dma.toHost", ...RATE }],
  [/^Info_System_IO_Read_BW$/, { measures: "dma.fromHost", unit: "GB/s" }],
  [/^Info_System_IO_Write_BW$/, { measures: "dma.toHost", unit: "GB/s" }],
  [/^(llc_\w*read\w*_miss(_to_dram)?_latency|Info_System_MEM(_DRAM)?_Read_Latency)$/, LATENCY],
  [/^llc_\w*_miss_latency_for_local_requests$/, { ...LATENCY, misses: "local" }],
  [/^llc_\w*_miss_latency_for_remote_requests$/, { ...LATENCY, misses: "remote" }],
  [/^Info_System_MEM_Parallel_Reads$/, { relations: { ordering: ["chase", "stream"], bounds: [1, null] } }],
  [/^io_bandwidth_read_(local|remote|l3_miss)$/, partOf("io_bandwidth_read", DMA)],
  [/^io_bandwidth_write_(local|remote|l3_miss)$/, partOf("io_bandwidth_write", DMA)],
  [/^io_\w+_l3_miss$/, { relations: { bounds: [0, 100], under: DMA } }],
  [
    /^memory_extra_write_bw_due_to_directory_updates$/,
    partOf("memory_bandwidth_total", ["stream", "remote-stream", "remote-writes"]),
  ],
  [/^(uncore_frequency|Info_System_Uncore_Frequency)$/, { relations: { bounds: [0, MOST_GHZ] } }],
  [/^Info_System_Socket_CLKS$/, { untested: "It is a count of clock ticks, whose rate no kernel sets." }],
  [/^cpu_cstate_c[06]$/, { untested: "It counts cores in a C-state, and no kernel controls those of the idle cores." }],
  [/^pmem_|_pmem_/, { untested: "No kernel uses persistent memory." }],
  [/^io_(msi|lost_fwd)$/, { untested: "No kernel causes these I/O events at a known rate." }],
];

/** Formulas that differ from their own descriptions. */
const FAULTS: [name: RegExp, isIn: (formula: string) => boolean, fault: string][] = [
  [
    /^Info_System_(UPI_Data_Transmit_BW|MEM_DRAM_Read_Latency)$/,
    (formula) => !formula.includes(SECONDS),
    "It leaves out the length of the window, so it is right only for a window of one second.",
  ],
  [
    /^Info_System_IO_Read_BW$/,
    (formula) => formula.includes("DATA_REQ_OF_CPU.MEM_WRITE"),
    "It is described as what devices read, and counts what they write.",
  ],
  [
    /^Info_System_IO_Write_BW$/,
    (formula) => formula.includes("DATA_REQ_OF_CPU.MEM_READ"),
    "It is described as what devices write, and counts what they read.",
  ],
];

/** `suffix` ends the names of the file's metrics, and `formula` is in pmon's notation. */
export function testOf(name: string, suffix: string, formula: string, unit: string): Test {
  const test = TESTS.find(([pattern]) => pattern.test(name))?.[1];
  if (!test) {
    return /^(percent|%)$/.test(unit)
      ? { relations: { bounds: [0, 100] } }
      : { untested: "pmon does not know what it measures." };
  }
  const knownFault = FAULTS.find(([pattern, isIn]) => pattern.test(name) && isIn(formula))?.[2];
  const [low = null, high] = test.relations?.bounds ?? [];
  return {
    ...test,
    ...(knownFault && { knownFault }),
    ...(typeof high === "string" && { relations: { ...test.relations, bounds: [low, high + suffix] } }),
  };
}
