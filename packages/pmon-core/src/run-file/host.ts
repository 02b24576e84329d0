import { z } from "zod";

export const id = z.int().nonnegative();
export const bytes = z.number().nonnegative();

const processor = z.object({
  name: z.string().nullable(),
  vendor: z.string().nullable(),
  family: z.int().nullable(),
  model: z.int().nullable(),
  stepping: z.int().nullable(),
});

const cpu = z.object({
  id,
  socket: id.nullable(),
  core: id.describe("The lowest CPU id among the SMT siblings of its core"),
  node: id.nullable(),
});

const node = z.object({
  id,
  cpus: z.array(id),
  memoryBytes: bytes.nullable(),
  distances: z.array(z.number()),
});

const cache = z.object({ level: id, bytes, cpus: z.array(id) });

const topology = z.object({
  cpus: z.array(cpu).describe("Online CPUs"),
  allowedCpus: z.array(id),
  nodes: z.array(node).describe("With SNC or NPS a socket has several NUMA nodes. CXL memory is a node without CPUs."),
  allowedNodes: z.array(id),
  caches: z.array(cache).describe("Data and unified caches, as sysfs reports them"),
});

const capability = z.object({
  name: z.string(),
  available: z.boolean(),
  detail: z.string(),
  remedy: z.string().nullable(),
  warnings: z.array(z.string()).optional().describe("Where the sockets' numbers of boxes differ"),
});

export const hostSchema = z.object({
  name: z.string().nullable(),
  kernel: z.string().nullable(),
  processor,
  platform: z.string().nullable(),
  virtual: z.boolean(),
  memoryBytes: bytes.nullable(),
  dimmPeak: z
    .object({ bytesPerSecond: z.number().positive(), basis: z.string() })
    .optional()
    .describe("The theoretical peak bandwidth of all DIMMs"),
  stated: z
    .object({ sockets: z.int().positive(), coresPerSocket: z.int().positive() })
    .partial()
    .optional()
    .describe("What the user or the file said of an imported server, whose topology is not known"),
  topology,
  settings: z.object({
    transparentHugePages: z.string().nullable(),
    governor: z.string().nullable(),
    cpuQuota: z.number().nullable().describe("A cgroup's limit on processor time, in CPUs"),
    numaBalancing: z.boolean().nullable(),
    perfEventParanoid: z.int().nullable(),
  }),
  pmus: z.array(z.string()),
  uncore: capability.describe("Whether memory-controller counters can be used, and why not"),
  unsupportedMetrics: z
    .array(capability)
    .optional()
    .describe("The platform's metrics that this host cannot count, grouped by cause"),
});

export type Processor = z.infer<typeof processor>;
export type Cpu = z.infer<typeof cpu>;
export type NumaNode = z.infer<typeof node>;
export type Cache = z.infer<typeof cache>;
export type Topology = z.infer<typeof topology>;
export type Capability = z.infer<typeof capability>;
export type Host = z.infer<typeof hostSchema>;
