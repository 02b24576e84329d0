import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { elementAt } from "@pmon-bench/pmon-core";
import { STREAM_KERNELS, nativeRuntime } from "@pmon-bench/workloads";
import { mean, median } from "simple-statistics";
import { type Contest, comparePairs } from "./pairs.js";
import { output, pmonBench } from "./programs.js";

/**
 * The likwid-bench kernels to compare with, where they are not just the one of the same name. It has no scale or add,
 * so those are compared with kernels that move the same bytes.
 */
const FAMILIES: Record<string, string> = {
  load: "load|load_mem|sum",
  "store-nt": "store_mem",
  "copy-nt": "copy_mem",
  scale: "copy",
  add: "stream",
  triad: "stream",
  "triad-nt": "stream_mem",
};
const CPU_FLAGS: Record<string, string> = { avx512: "avx512f", avx: "avx", fma: "fma" };
const SECONDS = 0.8;
const FINALISTS = 3;
/** A variant that is this much slower than the best in its first run is no finalist. */
const HOPELESS = 0.8;
const LEAST_HUGE_SHARE = 0.95;

interface Size {
  /** likwid and pmon read these units alike. */
  text: string;
  bytes: number;
  /** About what one thread moves in the measuring time, to set likwid's iterations. */
  movedBytes: number;
}

const MEMORY: Size = { text: "2GB", bytes: 2e9, movedBytes: 16e9 };
const CACHES: Size[] = [
  { text: "16kB", bytes: 16e3, movedBytes: 140e9 },
  { text: "256kB", bytes: 256e3, movedBytes: 75e9 },
];

const AT_2GB = { name: "at 2 GB beside likwid-bench", leastMean: 1.2 };

export function matchingVariants(kernel: string, listing: string, cpuFlags: readonly string[]): string[] {
  const pattern = new RegExp(`^(${FAMILIES[kernel] ?? kernel})(_(sse|avx|avx512))?(_fma)?(?= - )`, "gm");
  const runs = (name: string): boolean =>
    name.split("_").every((part) => !(part in CPU_FLAGS) || cpuFlags.includes(CPU_FLAGS[part] ?? ""));
  return (listing.match(pattern) ?? []).filter(runs);
}

/** The bytes of huge pages that all processes have faulted in since boot. */
function hugeBytesFaulted(): number {
  const faults = Number(/^thp_fault_alloc (\d+)/m.exec(readFileSync("/proc/vmstat", "utf8"))?.[1] ?? 0);
  return faults * (nativeRuntime().hugePageBytes ?? 0);
}

let library: string | undefined;

function hugePagesLibrary(): string {
  if (library !== undefined) return library;
  const folder = mkdtempSync(join(tmpdir(), "pmon-likwid-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  library = join(folder, "huge-pages.so");
  output("cc", [
    "-O2",
    "-Wall",
    "-Werror",
    "-shared",
    "-fPIC",
    join(import.meta.dirname, "huge-pages.c"),
    "-o",
    library,
    "-ldl",
  ]);
  return library;
}

/** likwid-bench gets huge pages, as pmon does, so that the comparison is of kernels. */
function likwidRate(variant: string, size: Size, threads: number): number {
  const iterations = String(Math.ceil(size.movedBytes / size.bytes));
  const before = hugeBytesFaulted();
  const text = output("likwid-bench", ["-t", variant, "-w", `N:${size.text}:${threads}`, "-i", iterations], {
    GLIBC_TUNABLES: "glibc.malloc.hugetlb=1",
    LD_PRELOAD: hugePagesLibrary(),
  });
  if (size === MEMORY && hugeBytesFaulted() - before < LEAST_HUGE_SHARE * size.bytes)
    throw new Error("likwid-bench got too few huge pages. It needs THP on always or madvise, and free memory.");
  const megabytes = /^MByte\/s:\s+([\d.]+)/m.exec(text)?.[1];
  if (megabytes === undefined) throw new Error(`likwid-bench printed no rate:\n${text}`);
  return Number(megabytes) / 1e3;
}

/** Some of likwid's variants crash, such as `stream_mem` in 5.2.2. */
function works(variant: string): boolean {
  const { signal } = spawnSync("likwid-bench", ["-t", variant, "-w", "N:64kB:1", "-i", "1"]);
  if (signal) console.error(`likwid-bench's ${variant} ends with ${signal}, and is left out.`);
  return !signal;
}

const chosen = new Map<string, string>();

/** Every matching variant runs once, and the best few twice more. */
function fastestVariant(kernel: string, size: Size, threads: number): string {
  const key = `${FAMILIES[kernel] ?? kernel} ${size.text} ${threads}`;
  const known = chosen.get(key);
  if (known !== undefined) return known;
  const flags = readFileSync("/proc/cpuinfo", "utf8").split(/\s+/);
  const ranked = (variants: { name: string; rates: number[] }[]): typeof variants => {
    for (const { name, rates } of variants) rates.push(likwidRate(name, size, threads));
    return variants.toSorted((a, b) => median(b.rates) - median(a.rates));
  };
  const candidates = matchingVariants(kernel, output("likwid-bench", ["-a"]), flags)
    .filter(works)
    .map((name) => ({ name, rates: [] }));
  const first = ranked(candidates);
  const least = HOPELESS * median(elementAt(first, 0).rates);
  const finalists = first.slice(0, FINALISTS).filter(({ rates }) => median(rates) >= least);
  const { name } = elementAt(finalists.length > 1 ? ranked(ranked(finalists)) : finalists, 0);
  chosen.set(key, name);
  return name;
}

function contest(kernel: string, size: Size, threads: number, least: number): Contest {
  return {
    name: `${kernel}, ${size.text}, ${threads}T`,
    needs: "likwid-bench",
    unit: "GB/s",
    target: [least, Infinity],
    run(pairs) {
      const peer = fastestVariant(kernel, size, threads);
      // likwid gives a mean over its whole run, so ours is the mean too, and not the median that pmon prints.
      const ours = (): number => mean(pmonBench(kernel, { size: size.text, threads, seconds: SECONDS }).samples) / 1e9;
      return Promise.resolve({ peer, ...comparePairs(pairs, ours, () => likwidRate(peer, size, threads)) });
    },
  };
}

export const LIKWID_CONTESTS: Contest[] = [
  ...STREAM_KERNELS.flatMap(({ name }) =>
    [1, 2].map((threads) => ({ ...contest(name, MEMORY, threads, 1), group: AT_2GB })),
  ),
  ...CACHES.map((size) => contest("load", size, 1, 0.97)),
];
