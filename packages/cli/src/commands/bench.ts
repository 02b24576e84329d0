import {
  MOST_CHAINS,
  MOST_QUEUED,
  parseBlockSize,
  parseMemoryPlace,
  parseNumber,
  parseThreads,
} from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { InputError, chooseName } from "@pmon-bench/pmon-core";
import { CHASE_MODES, DMA_PATTERNS, ENGINES } from "@pmon-bench/workloads";
import { flagOf, given, parseId, parseSeconds, parseSizeOrAuto } from "../flags.js";
import { rethrowForFlags } from "../option-errors.js";
import { summarizeBench } from "../terminal/bench-summary.js";
import { print, printJson, warn } from "../terminal/output.js";

export type BenchFlags = Partial<Record<Exclude<keyof library.BenchOptions, "hugePages" | "oversubscribe">, string>> & {
  oversubscribe?: boolean;
  hugePages: boolean;
  json?: boolean;
};

function parseThreadCount(text: string): library.BenchOptions["threads"] {
  const threads = parseThreads(text);
  if (threads !== "sweep") return threads;
  throw new InputError("`pmon bench` measures one thread count. For a sweep, use `pmon run`.");
}

function optionsOf(flags: BenchFlags): library.BenchOptions {
  const whole = (key: "seed" | "chains" | "queueDepth", least: number, most: number): number | undefined =>
    given(flags[key], (text) => parseNumber(flagOf(key), text, { least, most, whole: true }));
  return {
    size: given(flags.size, parseSizeOrAuto),
    threads: given(flags.threads, parseThreadCount),
    oversubscribe: flags.oversubscribe,
    seconds: given(flags.seconds, parseSeconds),
    cpuNode: given(flags.cpuNode, (text) => parseId("--cpu-node", text)),
    memNode: given(flags.memNode, parseMemoryPlace),
    hugePages: flags.hugePages,
    variant: flags.variant,
    mode: given(flags.mode, (text) => chooseName("mode", text, CHASE_MODES)),
    seed: whole("seed", 0, Number.MAX_SAFE_INTEGER),
    chains: whole("chains", 1, MOST_CHAINS),
    cpus: flags.cpus?.split(",").map((id) => parseId("--cpus", id)),
    path: flags.path,
    blockSize: given(flags.blockSize, parseBlockSize),
    queueDepth: whole("queueDepth", 1, MOST_QUEUED),
    pattern: given(flags.pattern, (text) => chooseName("pattern", text, DMA_PATTERNS)),
    engine: given(flags.engine, (text) => chooseName("engine", text, ENGINES)),
  };
}

export async function bench(kernel: string, flags: BenchFlags): Promise<void> {
  const result = await library.bench(kernel, { ...optionsOf(flags), onNotice: warn }).catch(rethrowForFlags);
  if ("warnings" in result) result.warnings.forEach(warn);
  if (flags.json) printJson(result);
  else print(summarizeBench(result));
}
