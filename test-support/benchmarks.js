// Made-up output of MLC and STREAM. Bandwidth is given in GB/s.

const megabytes = (rate) => (1000 * rate).toFixed(1);

export const mlcBanner = (options) =>
  `Intel(R) Memory Latency Checker - v3.11\n${options ? `Command line parameters: ${options}\n` : ""}\n`;

const matrix = (rows, format) =>
  [
    "\t\tNuma node",
    `Numa node\t${rows[0].map((_, node) => node).join("\t")}`,
    ...rows.map((row, node) => `       ${node}\t${row.map(format).join("\t")}\t`),
    "\n",
  ].join("\n");

export const latencyMatrix = (rows, access = "sequential") =>
  `Measuring idle latencies for ${access} access (in ns)...\n${matrix(rows, (ns) => ns.toFixed(1))}`;

export const bandwidthMatrix = (rows) =>
  `Measuring Memory Bandwidths between nodes within system\nUsing Read-only traffic type\n${matrix(rows, megabytes)}`;

export const peakBandwidth = (reads, triad = 0.86 * reads) =>
  `Measuring Peak Injection Memory Bandwidths for the system
ALL Reads        :\t${megabytes(reads)}\t
Stream-triad like:\t${megabytes(triad)}\t\n\n`;

/** Each row is `[delay, ns, GB/s]`. */
export const loadedLatency = (rows) =>
  `Measuring Loaded Latencies for the system
Using Read-only traffic type
Inject\tLatency\tBandwidth
Delay\t(ns)\tMB/sec
==========================
${rows.map(([delay, ns, rate]) => ` ${String(delay).padStart(5, "0")}\t${ns.toFixed(2)}\t${megabytes(rate)}\n`).join("")}\n`;

export const TWO_SOCKETS = [
  [110, 190],
  [191, 111],
];

export const CURVE = [
  [0, 280, 480],
  [100, 170, 420],
  [400, 130, 220],
  [2500, 112, 42],
  [20000, 110, 2],
];

/** A default run on two sockets. `speed` scales its bandwidth. */
export const mlcRun = (speed = 1) =>
  mlcBanner() +
  latencyMatrix(TWO_SOCKETS) +
  peakBandwidth(480 * speed) +
  bandwidthMatrix([
    [240 * speed, 100],
    [100, 241 * speed],
  ]) +
  loadedLatency(CURVE.map(([delay, ns, rate]) => [delay, ns, rate * speed])) +
  "Measuring cache-to-cache transfer latency (in ns)...\nLocal Socket L2->L2 HIT  latency\t60.0\nLocal Socket L2->L2 HITM latency\t62.0\n";

export function streamRun(triad, threads) {
  const row = (name, arrays) => {
    const seconds = ((arrays * 8) / triad).toFixed(6);
    return `${name}:  ${megabytes(triad)}  ${seconds}  ${seconds}  ${seconds}`;
  };
  return `STREAM version $Revision: 5.10 $
This system uses 8 bytes per array element.
Array size = 1000000000 (elements), Offset = 0 (elements)
Number of Threads counted = ${threads}
Function    Best Rate MB/s  Avg time     Min time     Max time
${[row("Copy", 2), row("Scale", 2), row("Add", 3), row("Triad", 3)].join("\n")}
Solution Validates: avg error less than 1.000000e-13 on all three arrays
`;
}
