import { type BenchmarkTable, MiB, type Mix, formatSize } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { READS } from "./mix-names.js";
import type { MlcTest } from "./mlc-lines.js";
import { MIX_OF_W, type MlcOptions, bufferBytesOf, optionsOf, restrictionsOf } from "./mlc-options.js";
import * as read from "./mlc-results.js";
import { type MlcRun, type MlcSection, isDefaultRun, keepAllOf } from "./mlc-run.js";

interface TestFacts extends Pick<BenchmarkTable, "kind" | "title" | "bytesCountedAt"> {
  results: read.ResultsReader;
  /** Caches may hold a smaller buffer. It is below the default of every version. */
  leastBufferBytes: number;
  /** It times loads from memory, which the hardware prefetchers would hide. */
  timesLoads?: true;
  /** Its traffic is chosen with -W. */
  hasOneMix?: true;
}

/** A latency thread has the whole L3 for its buffer, while traffic threads share it. */
const LATENCY = { leastBufferBytes: 128 * MiB, timesLoads: true } as const;
const TRAFFIC = { leastBufferBytes: 32 * MiB, bytesCountedAt: "memory controller" } as const;

const TESTS: Record<MlcTest, TestFacts> = {
  idle_latency: { ...LATENCY, kind: "latency", title: "Idle latency", results: read.idleLatency },
  latency_matrix: { ...LATENCY, kind: "numa", title: "Idle latency between nodes", results: read.latencyMatrix },
  peak_injection_bandwidth: { ...TRAFFIC, kind: "mixes", title: "Peak injection bandwidth", results: read.mixes },
  max_bandwidth: { ...TRAFFIC, kind: "mixes", title: "Maximum bandwidth", results: read.mixes },
  bandwidth_matrix: {
    ...TRAFFIC,
    kind: "numa",
    title: "Bandwidth between nodes",
    results: read.bandwidthMatrix,
    hasOneMix: true,
  },
  loaded_latency: {
    ...TRAFFIC,
    kind: "loaded-latency",
    title: "Loaded latency",
    results: read.loadedLatency,
    leastBufferBytes: 64 * MiB,
    timesLoads: true,
    hasOneMix: true,
  },
  c2c_latency: {
    kind: "core-to-core",
    title: "Cache-to-cache latency",
    results: read.cacheToCache,
    leastBufferBytes: 0,
  },
};

/** MLC may print "Using Read-only traffic type" whatever -W says, so the options come first. */
function trafficOf(run: MlcRun, section: MlcSection, options: MlcOptions, notes: Notes): Mix | undefined {
  const where = `Line ${section.first.number}`;
  const unknown = (cause: string, remedy: string): void =>
    notes.addCase(`MLC mix ${cause}`, `${where}: This table's read:write mix is not known, as ${cause}. ${remedy}`);
  const type = options.get("-W");
  if (options.has("-o")) {
    unknown("MLC took each thread's traffic from a file (-o)", "To compare it, run MLC with `-R` or `-W` instead.");
  } else if (type !== undefined) {
    if (MIX_OF_W[type]) return MIX_OF_W[type];
    unknown(`pmon does not know MLC's -W${type}`, "To compare it, run MLC with `-R` or one of `-W2` to `-W12`.");
  } else if (run.arguments !== undefined || isDefaultRun(run)) {
    return READS;
  } else if (section.saysReadOnly) {
    notes.addCase(
      "MLC excerpt",
      `${where}: This table is taken as reads, since MLC says "Read-only". It may say so even with \`-W\`, and this excerpt lacks the first lines, which would show the options. Include them to be sure.`,
    );
    return READS;
  } else {
    unknown("this excerpt shows neither MLC's options nor its traffic type", keepAllOf(section.test));
  }
  return undefined;
}

function tableOf(run: MlcRun, section: MlcSection, test: MlcTest, notes: Notes): BenchmarkTable[] {
  const { kind, title, bytesCountedAt, leastBufferBytes, timesLoads, hasOneMix, results: resultsOf } = TESTS[test];
  const options = optionsOf(run.arguments);
  const line = section.first.number;
  const results = resultsOf(section, notes, options);
  if (results.length === 0) {
    notes.addCase(
      `MLC empty ${test}`,
      `Line ${line}: MLC's table "${title}" has no whole row in a form that pmon knows. ${keepAllOf(test)}`,
    );
    return [];
  }

  const mix = hasOneMix && trafficOf(run, section, options, notes);
  const hasLatency = timesLoads && results.some(({ nsPerLoad }) => nsPerLoad !== undefined);
  const access = hasLatency ? (run.access ?? (options.has("-r") ? "random" : undefined)) : undefined;
  const sizeBytes = run.bufferBytes ?? bufferBytesOf(options);
  const restrictions = restrictionsOf(options);
  if (sizeBytes !== undefined && sizeBytes < leastBufferBytes)
    restrictions.push(`a buffer that caches may hold (${formatSize(sizeBytes)})`);
  if (hasLatency && access !== "random" && (run.prefetchersOn || options.has("-e"))) {
    restrictions.push("sequential access with the prefetchers left on");
    notes.add(
      "MLC prefetchers",
      `Line ${line}: MLC timed sequential loads without switching off the hardware prefetchers, so its latency may be far too low. Run it with \`-r\`, or as root after \`modprobe msr\` and without \`-e\`.`,
    );
  }
  const table = {
    tool: "MLC",
    version: run.version,
    arguments: run.arguments || undefined,
    line,
    kind,
    title,
  } as const;
  return [
    {
      ...table,
      bytesCountedAt,
      access,
      sizeBytes,
      restrictions,
      results: mix ? results.map((result) => ({ ...result, mix })) : results,
    },
  ];
}

function noteUnread({ first, hasHeading }: MlcSection, notes: Notes): [] {
  const where = `Line ${first.number}`;
  if (first.mayBeCut) notes.add(`${where}: MLC's output is cut short here. ${keepAllOf(undefined)}`);
  else if (hasHeading)
    notes.addCase(
      "MLC other test",
      `${where}: pmon does not read this part of MLC's output: "${first.text.slice(0, 100)}".`,
    );
  else
    notes.addCase(
      "MLC bare matrix",
      `${where}: This matrix of MLC is left out, as it lacks the heading that says what it measures. Include the lines from "Measuring" on.`,
    );
  return [];
}

/** The cache-to-cache test has remote matrices if more than one node has CPUs. */
function reachesLastTest(tables: readonly BenchmarkTable[]): boolean {
  const cpuNodes = new Set(tables[0]?.results.map(({ cpuNode }) => cpuNode));
  const transfers = tables.find(({ kind }) => kind === "core-to-core")?.results ?? [];
  return transfers.some(({ writerNode }) => cpuNodes.size < 2 || writerNode !== undefined);
}

export function tablesOf(run: MlcRun, notes: Notes): BenchmarkTable[] {
  const { sections, line } = run;
  const tables = sections.flatMap((section) =>
    section.test ? tableOf(run, section, section.test, notes) : noteUnread(section, notes),
  );
  if (sections.length === 0)
    notes.addCase(
      "MLC no table",
      `Line ${line}: This run of MLC has no table that pmon reads. Check whether MLC stopped with an error, as it does without root or huge pages. ${keepAllOf(undefined)}`,
    );
  else if (isDefaultRun(run) && !reachesLastTest(tables))
    notes.addCase(
      "MLC default run",
      `Line ${line}: This run of MLC lacks all or part of its last test, the cache-to-cache latency, so it may be cut short. ${keepAllOf(undefined)}`,
    );
  return tables;
}
