const counts = (event, value, runningNs = "1") => [
  { event, pmu: "box", cpu: 0, socket: 0, count: `${Math.round(value)}`, enabledNs: "1", runningNs },
];

/**
 * A made-up check of `reads * 64`. Each kernel is `[name, [low, nominal, high], counted]`, all in bytes for each byte
 * of work. The host reads `idle` bytes a second by itself, every sample has an overhead, and `noise` alternates in sign.
 */
export function checkOf(kernels, { noise = 0, idle = 1e8, runningNs } = {}) {
  const window = (seconds, bytes) => ({ seconds, counts: counts("reads", (bytes + seconds * idle) / 64, runningNs) });
  const series = kernels.map(([kernel, [low, nominal, high], counted]) => ({
    kernel,
    samples: [1, 2, 3, 4, 5, 6].map((step) => {
      const work = step * 1e9;
      return {
        ...window(step / 10, counted * work + 5e8 + noise * 1e9 * (-1) ** step),
        threads: [{ startNs: 0, endNs: 1e8, work }],
        expected: [{ socket: 0, term: "loads", low: low * work, nominal: nominal * work, high: high * work }],
      };
    }),
  }));
  const metric = { name: "READS", formula: "reads * 64", measures: "dram.read", caveat: null };
  return { quantity: "dram.read", metric, tolerance: 0.05, idle: [window(1, 0)], series };
}

/** `levels` is `[capacity, ns]` for each; a set larger than a cache hits it in proportion to its size. */
export function curveOf(levels, largest = 2 ** 30) {
  const sizes = Array.from({ length: 40 }, (_, index) => 4096 * 2 ** (index >> 1) * (index % 2 ? 1.5 : 1)).filter(
    (size) => size <= largest,
  );
  return sizes.map((sizeBytes) => {
    const within = (index) => (index < 0 ? 0 : Math.min(1, (levels[index][0] / sizeBytes) ** 3));
    return {
      sizeBytes,
      nsPerLoad: levels.reduce((sum, [, ns], index) => sum + ns * (within(index) - within(index - 1)), 0),
    };
  });
}

export const E5_LEVELS = [
  [32 << 10, 1.5],
  [256 << 10, 4.5],
  [16 << 20, 15],
  [Infinity, 80],
];

/** A made-up run with every kind of step. */
export function sampleRun() {
  const ids = [0, 1, 2, 3];
  const pages = { baseBytes: 4096, hugeBytes: 2 << 20, hugeShare: 1, bound: true };
  const bandwidth = (kernel, threads) => ({
    kernel,
    cpus: ids.slice(0, threads),
    sizeBytes: 2 ** 30,
    pages,
    variant: "avx-x1",
    trials: [],
    samples: [9, 10, 11].map((rate) => ids.slice(0, threads).map(() => ({ startNs: 0, endNs: 1e9, work: rate * 1e9 }))),
  });
  const latency = ({ sizeBytes, nsPerLoad }) => ({
    mode: "tlb-friendly",
    cpu: 0,
    sizeBytes,
    seed: 1,
    pages,
    samples: [{ startNs: 0, endNs: 1000 * nsPerLoad, work: 1000 }],
  });
  const checks = [
    checkOf([
      ["load", [1, 1, 1], 2],
      ["store-nt", [0, 0, 0.1], 0],
    ]),
    { quantity: "dram.write", unsupported: "No such event." },
  ];
  return {
    formatVersion: 1,
    toolVersion: "0.1.0",
    source: "simulated",
    backend: "perf",
    startedAt: "2026-01-01T00:00:00.000Z",
    seconds: 1,
    command: ["pmon", "run"],
    host: {
      name: "example",
      kernel: "6.1",
      platform: "snbep",
      virtual: false,
      memoryBytes: 2 ** 34,
      pmus: [],
      processor: { name: "Xeon", vendor: "GenuineIntel", family: 6, model: 45, stepping: 7 },
      topology: {
        cpus: ids.map((id) => ({ id, socket: 0, core: id, node: 0 })),
        allowedCpus: ids,
        allowedNodes: [0],
        nodes: [{ id: 0, cpus: ids, memoryBytes: 2 ** 34, distances: [10] }],
        caches: [{ level: 3, bytes: 20 << 20, cpus: ids }],
      },
      settings: {
        transparentHugePages: "always",
        governor: "performance",
        numaBalancing: false,
        perfEventParanoid: 0,
        cpuQuota: null,
      },
      uncore: { name: "Memory-controller counters", available: true, detail: "", remedy: null },
    },
    memory: { bufferBytes: 2 ** 30, peakResidentBytes: 2 ** 30 },
    experiments: [{ name: "sample", definition: {} }],
    steps: [
      { type: "bandwidth", experiment: "sample", points: [1, 2, 4].map((threads) => bandwidth("load", threads)) },
      { type: "bandwidth", experiment: "sample", points: [1, 4].map((threads) => bandwidth("copy", threads)) },
      { type: "latency", experiment: "sample", points: curveOf(E5_LEVELS).map(latency) },
      { type: "validation", experiment: "sample", checks },
    ],
  };
}

/** A made-up run that claims to be measured on the host that `describeHost` described. */
export function runOfThisHost(host, curves = {}) {
  const [run, loaded] = [sampleRun(), loadedStep(curves)];
  for (const { injectors, chase } of loaded.curves) {
    [chase.cpu, ...injectors.cpus] = host.topology.cpus.map(({ id }) => id);
    chase.sizeBytes = injectors.sizeBytes = 2 ** 36;
  }
  return { ...run, source: "measured", host, steps: [run.steps.at(-1), loaded] };
}

/** Loaded curves by read share, each a list of `[the injectors' GB/s, ns]`. */
export function loadedStep(curves) {
  const pages = { baseBytes: 4096, hugeBytes: 2 << 20, hugeShare: 1, bound: true };
  const point = ([rate, ns]) => ({
    offeredBytesPerSecond: rate * 1e9,
    samples: [
      {
        chase: { startNs: 0, endNs: 1000 * ns, work: 1000 },
        injectors: rate > 0 ? [{ startNs: 0, endNs: 1e9, work: rate * 1e9 }] : [],
      },
    ],
    batches: [[128 * ns, 1]],
    traffic: { expected: {} },
  });
  return {
    type: "loaded-latency",
    experiment: "sample",
    subjects: [],
    curves: Object.entries(curves).map(([share, points]) => ({
      mix: { name: `${100 * share}% reads`, readShare: Number(share), nonTemporal: false },
      variant: "avx-x1",
      chase: { cpu: 0, sizeBytes: 2 ** 30, pages, batchLoads: 128 },
      injectors: { cpus: [1, 2, 3], sizeBytes: 2 ** 30, pages },
      points: points.map(point),
    })),
  };
}

/** A copy of a run in which all that was timed goes at `speed` times the pace. */
export function atSpeed(run, speed, name = run.host.name) {
  const copy = JSON.parse(JSON.stringify(run), (key, value) =>
    key === "startNs" || key === "endNs" ? value / speed : value,
  );
  return { ...copy, host: { ...copy.host, name } };
}
