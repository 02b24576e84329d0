// What another benchmark printed. It holds no CPU list, pages or timings, so it cannot take the form of pmon's own steps.
import { z } from "zod";
import { bytes, id } from "./host.js";
import { mix } from "./samples.js";

const positive = z.number().positive();

const benchmarkResult = z.object({
  name: z.string().describe("The tool's own word for the row, such as Triad or ALL Reads"),
  bytesPerSecond: positive.optional(),
  slowestBytesPerSecond: positive.optional().describe("Of the slowest repeat, if the figure is that of the best"),
  nsPerLoad: positive.optional(),
  kernel: z.string().optional().describe("pmon's kernel that has the same loads and stores"),
  mix: mix.optional().describe("Reads and writes at the memory controller. Absent if the output does not tell."),
  cpuNode: id.optional(),
  memoryNode: id.optional(),
  writerNode: id.optional().describe("Where the cache line was last written. It is read from cpuNode."),
  injectDelay: id.optional().describe("The pause between MLC's bursts of traffic, in cycles"),
});

const benchmarkTable = z.object({
  tool: z.enum(["MLC", "STREAM", "likwid-bench"]),
  version: z.string().optional(),
  arguments: z.string().optional().describe("The command line's options, if the output repeats them"),
  line: id.describe("Where the table starts in the file"),
  kind: z
    .enum(["bandwidth", "mixes", "latency", "numa", "loaded-latency", "core-to-core"])
    .describe("The type of pmon's step that measures the same"),
  title: z.string(),
  bytesCountedAt: z.enum(["program", "memory controller"]).optional(),
  access: z.enum(["sequential", "random"]).optional().describe("The order of a latency test's loads"),
  threads: z.int().positive().optional(),
  sizeBytes: bytes.optional().describe("All arrays together. For MLC, one thread's buffer."),
  restrictions: z
    .array(z.string())
    .describe("What sets it apart from the tool's usual test of a whole server's DRAM, such as 'some CPUs only (-k)'"),
  results: z.array(benchmarkResult).min(1),
});

export const benchmark = z.object({
  file: z.string(),
  tables: z.array(benchmarkTable).min(1),
  warnings: z.array(z.string()),
});

export type BenchmarkResult = z.infer<typeof benchmarkResult>;
export type BenchmarkTable = z.infer<typeof benchmarkTable>;
export type Benchmark = z.infer<typeof benchmark>;
