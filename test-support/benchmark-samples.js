// Output in the layout of MLC, STREAM and likwid-bench, with made-up figures of a two-socket server.

const RULE = `${"-".repeat(61)}\n`;
const UNITS = "Bandwidths are in MB/sec (1 MB/sec = 1,000,000 Bytes/sec)\n";
const ALL_THREADS = "Using all the threads from each core if Hyper-threading is enabled\n";
const READ_ONLY = "Using Read-only traffic type\n";

export const NO_MSR = "*** Unable to modify prefetchers (try executing 'modprobe msr')\n";
export const SO_RANDOM = "*** So, enabling random access for latency measurements\n";

/** In ns and MB/s. A matrix has a row for each CPU node or writer, and null where MLC prints a dash. */
export const MLC_FIGURES = {
  latency: [
    [84.1, 139.2],
    [140.3, 85.4],
  ],
  bandwidth: [
    [110100.5, 34200.6],
    [34300.7, 110400.8],
  ],
  mixes: {
    "ALL Reads": 221000.1,
    "3:1 Reads-Writes": 203000.2,
    "2:1 Reads-Writes": 199000.3,
    "1:1 Reads-Writes": 181000.4,
    "Stream-triad like": 187000.5,
  },
  curve: [
    [0, 251.25, 220500.5],
    [100, 170.75, 208000.1],
    [400, 101.55, 90000.2],
    [2500, 88.15, 15000.3],
    [20000, 85.35, 2600.4],
  ],
  hit: 48.3,
  hitm: 49.6,
  homedInWriter: [
    [null, 111.1],
    [112.2, null],
  ],
  homedInReader: [
    [null, 173.3],
    [174.4, null],
  ],
};

export function mlcBanner(options, version = "3.11") {
  return `Intel(R) Memory Latency Checker - v${version}\n${options ? `Command line parameters: ${options} \n\n` : ""}`;
}

export function mlcMatrix(rows, header = "\t\tNuma node\nNuma node\t") {
  const cells = (words) => `${words.map((word) => `${String(word).padStart(6)}\t`).join("")}\n`;
  const body = rows.map((row, node) => cells([node, ...row.map((value) => value?.toFixed(1) ?? "-")]));
  return header + cells([...rows[0].keys()]) + body.join("");
}

export function mlcLatencyMatrix(rows = MLC_FIGURES.latency, { access, header } = {}) {
  return `Measuring idle latencies ${access ? `for ${access} access ` : ""}(in ns)...\n${mlcMatrix(rows, header)}\n`;
}

export function mlcBandwidthMatrix(rows = MLC_FIGURES.bandwidth, { saysReadOnly = true } = {}) {
  const heading = "Measuring Memory Bandwidths between nodes within system \n";
  return `${heading}${UNITS}${ALL_THREADS}${saysReadOnly ? READ_ONLY : ""}${mlcMatrix(rows)}\n`;
}

export function mlcMixes(rates = MLC_FIGURES.mixes, { isMaximum = false } = {}) {
  const heading = `Measuring ${isMaximum ? "Maximum" : "Peak Injection"} Memory Bandwidths for the system\n`;
  const rows = Object.entries(rates).map(
    ([name, rate]) => `${name.padEnd(17)}:\t${rate.toFixed(isMaximum ? 2 : 1)}\t\n`,
  );
  return `${heading}${UNITS}${ALL_THREADS}Using traffic with the following read-write ratios\n${rows.join("")}\n`;
}

export function mlcCurve(points = MLC_FIGURES.curve, { saysReadOnly = true } = {}) {
  const rows = points.map(
    ([delay, ns, rate]) =>
      ` ${String(delay).padStart(5, "0")}\t${ns.toFixed(2).padStart(6)}\t${rate.toFixed(1).padStart(9)}\n`,
  );
  const header = `Inject\tLatency\tBandwidth\nDelay\t(ns)\tMB/sec\n${"=".repeat(26)}\n`;
  return `Measuring Loaded Latencies for the system\n${ALL_THREADS}${saysReadOnly ? READ_ONLY : ""}${header}${rows.join("")}\n`;
}

export function mlcCacheToCache({ hit, hitm, homedInWriter, homedInReader } = MLC_FIGURES, unit = "Numa Node") {
  const remote = (home, rows) =>
    rows
      ? `Remote Socket L2->L2 HITM latency (data address homed in ${home} socket)\n${mlcMatrix(rows, `\t\t\tReader ${unit}\nWriter ${unit}`)}`
      : "";
  return `Measuring cache-to-cache transfer latency (in ns)...
Local Socket L2->L2 HIT  latency\t${hit.toFixed(1)}
Local Socket L2->L2 HITM latency\t${hitm.toFixed(1)}
${remote("writer", homedInWriter)}${remote("reader", homedInReader)}`;
}

export function mlcIdleLatency(ns = 84.1, clocks = "base frequency") {
  return `Each iteration took ${(ns * 2.5).toFixed(1)} ${clocks} clocks (\t${ns.toFixed(1)}\tns)\n`;
}

/** What `mlc` prints without options. */
export function mlcDefaultRun(changes = {}) {
  const figures = { ...MLC_FIGURES, ...changes };
  return [
    mlcBanner(),
    mlcLatencyMatrix(figures.latency, { access: "sequential" }),
    mlcMixes(figures.mixes),
    mlcBandwidthMatrix(figures.bandwidth),
    mlcCurve(figures.curve),
    mlcCacheToCache(figures),
  ].join("");
}

const STREAM_RATES = { Copy: 160000.1, Scale: 128000.2, Add: 150000.3, Triad: 153600.4 };

/** Each kernel's slowest repeat takes a quarter longer than its best. */
export function streamRows(rates = STREAM_RATES) {
  const row = ([name, rate]) =>
    `${`${name}:`.padEnd(11)}${rate.toFixed(1).padStart(12)}     0.022000     0.020000     0.025000\n`;
  return Object.entries(rates).map(row).join("");
}

/** Version 5.10 in C. With `threads` null, it is a build without OpenMP. */
export function streamRun({ rates, elements = 200_000_000, threads = 32, isValid = true } = {}) {
  const verdict = isValid
    ? "Solution Validates: avg error less than 1.000000e-13 on all three arrays\n"
    : "Failed Validation on array a[], AvgRelAbsErr > epsilon (1.000000e-13)\n";
  return [
    "",
    "STREAM version $Revision: 5.10 $\n",
    "This system uses 8 bytes per array element.\n",
    `Array size = ${elements} (elements), Offset = 0 (elements)\nEach kernel will be executed 10 times.\n`,
    ...(threads ? [`Number of Threads requested = ${2 * threads}\nNumber of Threads counted = ${threads}\n`] : []),
    "Each test below will take on the order of 19000 microseconds.\n",
    `Function    Best Rate MB/s  Avg time     Min time     Max time\n${streamRows(rates)}`,
    verdict,
    "",
  ].join(RULE);
}

export function likwidBenchRun({
  test = "load_avx",
  domains = ["S0", "S1"],
  threads = 32,
  sizeBytes = 4e9,
  rate = 201234.56,
  loads = 1,
  stores = 0,
} = {}) {
  const allocation = (domain, index) =>
    `Allocate: Process running on hwthread ${16 * index} (Domain ${domain}) - Vector length 250000000/2000000000 Offset 0 Alignment 512\n`;
  return `${domains.map(allocation).join("")}${RULE}LIKWID MICRO BENCHMARK
Test: ${test}
${RULE}Using ${domains.length} work groups
Using ${threads} threads
${RULE}Time:\t\t\t1.500000e+00 sec
Size (Byte):\t\t${sizeBytes}
Size per thread:\t${sizeBytes / threads}
MFlops/s:\t\t0.00
Data volume (Byte):\t${Math.round(rate * 1.5e6)}
MByte/s:\t\t${rate.toFixed(2)}
Loads per update:\t${loads}
Stores per update:\t${stores}
${RULE}`;
}
