// Results that others have published. The figures are theirs, and each was checked against the source that it names.

export interface PublishedResult {
  platform: string;
  processor: string;
  coresPerSocket?: number;
  /** The sockets that were loaded. */
  sockets: number;
  nodesPerSocket?: number;
  /** Of one socket. `inferred` means that the source does not say, and this is the most that the processor takes. */
  memory?: { channels: number; megatransfers: number; basis: "stated" | "inferred" };
  tool: string;
  /** Of all loaded sockets. */
  readGBPerSecond?: number;
  /** From STREAM, or from MLC's triad-like mix, whose non-temporal stores make both ways of counting agree. */
  triadGBPerSecond?: number;
  /** To local memory. */
  idleNs?: number;
  note?: string;
  credit: string;
  url: string;
}

type Memory = NonNullable<PublishedResult["memory"]>;
type Origin = Pick<PublishedResult, "tool" | "credit" | "url" | "note">;

const stated = (channels: number, megatransfers: number): Memory => ({ channels, megatransfers, basis: "stated" });
const inferred = (channels: number, megatransfers: number): Memory => ({ channels, megatransfers, basis: "inferred" });
const github = (repository: string, commit: string, path: string): string =>
  `https://github.com/${repository}/blob/${commit}/${path}`;

const PERFSPECT: Origin = {
  tool: "PerfSpect",
  credit: "Intel's reference data in PerfSpect",
  url: github("intel/PerfSpect", "0e321f09", "cmd/benchmark/benchmark.go"),
  note: "These are the two ends of a loaded-latency curve, whose traffic is taken to be reads.",
};
const csit = (tool: string, commit: string, name: string): Origin => ({
  tool,
  credit: "FD.io CSIT",
  url: github("FDio/csit", commit, `docs/report/introduction/test_environment_sut_calib_${name}.rst`),
});
const bex = (commit: string, name: string): Origin => ({
  tool: "MLC 3.11a",
  credit: "gjbex/Code-optimization",
  url: github("gjbex/Code-optimization", commit, `info/${name}_mlc.txt`),
  note: "Its latency is for random access, with the prefetchers on.",
});
const mess = (folder: string): Origin => ({
  tool: "Mess",
  credit: "Barcelona Supercomputing Center",
  url: `https://github.com/bsc-mem/Mess-Results/tree/635f30b9/Systems/HPC/${folder}`,
  note: "Its bandwidth is from the memory controllers' counters, and its latency is at the curve's lightest load.",
});
const ASCT: Origin = {
  tool: "ASCT",
  credit: "Arm Learning Paths",
  url: github(
    "ArmDeveloperEcosystem/arm-learning-paths",
    "25f14d46",
    "content/learning-paths/servers-and-cloud-computing/memory-subsystem/comparative-analysis.md",
  ),
  note: "It is a cloud instance.",
};
const azure = (commit: string, size: string): Origin => ({
  tool: "STREAM",
  credit: "Microsoft Azure",
  url: github("MicrosoftDocs/azure-docs", commit, `articles/virtual-machines/${size}-performance.md`),
  note: "This is the lower end of what the vendor expects of a virtual machine that has the whole server.",
});

// prettier-ignore
export const PUBLISHED_RESULTS: readonly PublishedResult[] = [
  { platform: "hsx", processor: "Xeon E5-2699 v3", coresPerSocket: 18, sockets: 2, nodesPerSocket: 1, memory: inferred(4, 2133),
    readGBPerSecond: 115.5, triadGBPerSecond: 99.4, idleNs: 97.5, ...csit("MLC 3.5", "0fc7d0b8", "hsw") },
  { platform: "bdx", processor: "Xeon E5-2699 v4", coresPerSocket: 22, sockets: 2, memory: inferred(4, 2400),
    readGBPerSecond: 138.1, idleNs: 78, ...PERFSPECT },
  { platform: "skx", processor: "Xeon Platinum 8180", coresPerSocket: 28, sockets: 2, memory: inferred(6, 2666),
    readGBPerSecond: 225.1, idleNs: 71, ...PERFSPECT },
  { platform: "skx", processor: "Xeon Silver 4110", coresPerSocket: 8, sockets: 2, memory: inferred(6, 2400),
    readGBPerSecond: 135.7, idleNs: 82, tool: "MLC 3.5", credit: "A post in Intel's community forum",
    url: "https://community.intel.com/t5/Software-Tuning-Performance/Intel-Memory-Latency-Checker-v3-5-test/m-p/1126268",
    note: "These are the two ends of a loaded-latency curve. Two sockets are inferred from its 12 DIMMs and its bandwidth." },
  { platform: "clx", processor: "Xeon Gold 6252N", coresPerSocket: 24, sockets: 2, nodesPerSocket: 1, memory: inferred(6, 2933),
    readGBPerSecond: 243.2, triadGBPerSecond: 193.8, idleNs: 81.2, ...csit("MLC 3.7", "0d0c903a", "clx") },
  { platform: "icx", processor: "Xeon Platinum 8360Y", coresPerSocket: 36, sockets: 2, nodesPerSocket: 1, memory: inferred(8, 3200),
    readGBPerSecond: 352.5, triadGBPerSecond: 320.8, idleNs: 88.9, ...bex("bb732283", "icelake") },
  { platform: "icx", processor: "Xeon Platinum 8380", coresPerSocket: 40, sockets: 2, memory: inferred(8, 3200),
    readGBPerSecond: 350.7, idleNs: 70, ...PERFSPECT },
  { platform: "spr", processor: "Xeon Platinum 8468", coresPerSocket: 48, sockets: 2, nodesPerSocket: 4, memory: inferred(8, 4800),
    readGBPerSecond: 491.9, triadGBPerSecond: 423.7, idleNs: 95.4, ...bex("35b32704", "sapphirerapids") },
  { platform: "spr", processor: "Xeon Platinum 8480+", coresPerSocket: 56, sockets: 2, memory: inferred(8, 4800),
    readGBPerSecond: 524.6, idleNs: 111.8, ...PERFSPECT },
  { platform: "spr", processor: "Xeon Platinum 8480+", coresPerSocket: 56, sockets: 1, memory: stated(8, 4800),
    readGBPerSecond: 240.6, idleNs: 117.2, ...mess("MN5/MN5-GPP/regular/AVX512") },
  { platform: "emr", processor: "Xeon Platinum 8568CXL", coresPerSocket: 48, sockets: 1, memory: stated(8, 4800),
    readGBPerSecond: 248.5, idleNs: 114.4, ...mess("Intel-EMR/DDR/prefetch-on") },
  { platform: "emr", processor: "Xeon Platinum 8592V", coresPerSocket: 64, sockets: 2, memory: inferred(8, 4800),
    readGBPerSecond: 553.5, idleNs: 92, ...PERFSPECT },
  { platform: "srf", processor: "Xeon 6780E", coresPerSocket: 144, sockets: 2, memory: inferred(8, 6400),
    readGBPerSecond: 534.3, idleNs: 129.25, ...PERFSPECT },
  { platform: "gnr", processor: "Xeon 6787P", coresPerSocket: 86, sockets: 2, memory: inferred(8, 6400),
    readGBPerSecond: 749.6, idleNs: 117.51, ...PERFSPECT },
  { platform: "gnr", processor: "Xeon 6972P", coresPerSocket: 96, sockets: 2, nodesPerSocket: 3, memory: inferred(12, 6400),
    readGBPerSecond: 1166.4, triadGBPerSecond: 1012.3, idleNs: 96.2, ...bex("44b16cbc", "granite_rapids") },
  { platform: "gnr", processor: "Xeon 6980P", coresPerSocket: 128, sockets: 1, memory: stated(12, 6400),
    readGBPerSecond: 561.3, ...mess("Intel-GNR/RDIMMS/AVX512"), note: "Its bandwidth is from the memory controllers' counters." },
  { platform: "gnr", processor: "Xeon 6980P", coresPerSocket: 128, sockets: 1, memory: stated(12, 8800),
    readGBPerSecond: 750, idleNs: 118.3, ...mess("Intel-GNR/MRDRIMMS/AVX2") },
  { platform: "zen2", processor: "EPYC 7452", coresPerSocket: 32, sockets: 2, nodesPerSocket: 1, memory: stated(8, 2666),
    readGBPerSecond: 226.2, tool: "An AVX2 read loop", credit: "A comment in kvcache-ai/ktransformers",
    url: "https://github.com/kvcache-ai/ktransformers/pull/2175" },
  { platform: "zen2", processor: "EPYC 7742", coresPerSocket: 64, sockets: 1, memory: stated(8, 3200),
    readGBPerSecond: 149.5, idleNs: 123, ...mess("CTE-AMD") },
  { platform: "zen3", processor: "EPYC 7V73X (Azure HBv3)", sockets: 2, memory: inferred(8, 3200),
    triadGBPerSecond: 330, ...azure("12521928", "hbv3") },
  { platform: "zen4", processor: "EPYC Genoa-X (Azure HBv4)", sockets: 2, memory: inferred(12, 4800),
    triadGBPerSecond: 750, ...azure("36f1051e", "hbv4") },
  { platform: "zen5", processor: "EPYC Turin (model not given)", sockets: 1, memory: stated(10, 6400),
    readGBPerSecond: 435.2, tool: "MLC", credit: "A pull request to facebookresearch/DCPerf",
    url: "https://github.com/facebookresearch/DCPerf/pull/756", note: "It gives 10 channels and a peak of 512 GB/s." },
  { platform: "cmn", processor: "Graviton2", coresPerSocket: 64, sockets: 1, nodesPerSocket: 1, memory: inferred(8, 3200),
    readGBPerSecond: 169.7, idleNs: 95.6, ...ASCT },
  { platform: "cmn", processor: "Graviton4", coresPerSocket: 96, sockets: 1, nodesPerSocket: 1, memory: inferred(12, 5600),
    readGBPerSecond: 465.6, triadGBPerSecond: 402.3, idleNs: 115.2, ...ASCT },
  { platform: "grace", processor: "Grace CPU Superchip", coresPerSocket: 72, sockets: 2,
    triadGBPerSecond: 903.7, tool: "STREAM", credit: "NVIDIA's benchmarking guide",
    url: github("NVIDIA/grace-cpu-benchmarking-guide", "34749280", "src/foundations/STREAM/index.md"),
    note: "NVIDIA expects as little as 288 GB/s of one Grace Hopper with 480 GB." },
];
