// Formats that pmon recognises and does not read. A refusal names them, and says what to record instead.

export interface UnreadFormat {
  name: string;
  /** Matches a line that only this format has, in its text or its CSV form. */
  signature: RegExp;
  remedy: string;
}

const USE_PCM_MEMORY = "For memory traffic, record with `pcm-memory -csv` instead.";
const USE_IOSTAT = "For PCIe traffic, record with `perf iostat` instead.";

const UNREAD_FORMATS: readonly UnreadFormat[] = [
  { name: "pcm-iio", signature: /\bIB write\b.{0,40}\bIB read\b|\bIIO Stack +\d+ - /, remedy: USE_IOSTAT },
  { name: "pcm-pcie", signature: /\bSkt\W+PCIe?RdCur\b|\bPCIe Rd \(B\)/, remedy: USE_IOSTAT },
  { name: "pcm-numa", signature: /\bLocal DRAM accesses\W+Remote DRAM accesses/i, remedy: USE_PCM_MEMORY },
  {
    name: "pcm",
    signature: /\bCore \(SKT\) *\||\b(EXEC|UTIL)\W+IPC\W+C?FREQ\b|\bMEM \(GB\)->/,
    remedy: USE_PCM_MEMORY,
  },
  {
    name: "AMD uProf",
    signature: /\bAMD ?uProf|\bMem (Ch-\w+ )?(Rd|Wr)?Bw \(GB\/s\)/i,
    remedy:
      "Record the memory controllers with `perf stat -a` instead. `pmon list events --platform zen4` lists one processor's events.",
  },
  {
    name: "lmbench",
    signature: /^\s*"+stride=\d+|L M B E N C H|\[lmbench\d|\b(lat_mem_rd|bw_mem)\b|^\s*0[.,]00049[\s,;]+\d/,
    remedy: "Measure latency with `pmon bench chase`, and bandwidth with `pmon bench load`, instead.",
  },
  {
    name: "perf stat with metrics and no counts",
    signature: /^[^#]*\b[MG]B\/s +(memory_bandwidth|umc_mem|dram_bw)/i,
    remedy: "Record without `--metric-only`, since some of perf's metrics cover one channel or are scaled twice.",
  },
  {
    name: "likwid-perfctr's timeline mode without its header",
    signature: /^(\d+[ ,]){3}\d+\.\d{10,}[ ,]/,
    remedy: "likwid prints the header to standard output and the rows to standard error, so save both in one file.",
  },
  {
    name: "pmon's exporter at one moment",
    signature: /^# (HELP|TYPE) pmon_/,
    remedy: "Let Prometheus scrape it, and save the JSON of a range query.",
  },
  {
    name: "promtool as text",
    signature: /^pmon_\w+(\{.*\})? =>/,
    remedy: "Save it with `promtool query range -o json` instead.",
  },
];

export function unreadFormatOf(line: string): UnreadFormat | undefined {
  return UNREAD_FORMATS.find(({ signature }) => signature.test(line));
}
