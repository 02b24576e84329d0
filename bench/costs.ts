// Measures the unit costs behind the time estimates, each through the code that a run uses.
import { type Machine, UNIT_COSTS, openMachine, planDrive, settleRuntime } from "@pmon-bench/engine";
import { type Cpu, GiB, MiB, elementAt, formatNumber, nsPerLoad, workPerSecond } from "@pmon-bench/pmon-core";
import {
  ChaseWorkload,
  DmaWorkload,
  StreamWorkload,
  TOUCH_BYTES,
  TOUCH_KERNELS,
  TouchWorkload,
  Workbench,
  cpuOrder,
  findDmaKernel,
  findStreamKernel,
  layOutChase,
  layOutDma,
  layOutStream,
  oversubscribeCpus,
} from "@pmon-bench/workloads";
import { median } from "simple-statistics";

type Costs = Partial<typeof UNIT_COSTS>;

const ROUNDS = 5;
/** The costs of a thread are the slope up to this many, which share the CPUs. */
const MANY_THREADS = 768;
const BRIEF_SAMPLES = 50;
const BRIEF_SECONDS = 1e-6;
/** A cost in use may be this factor away from the measured one. */
const MOST_FACTOR = 2;

async function secondsOf(work: () => unknown, times = 1): Promise<number> {
  const start = performance.now();
  for (let time = 0; time < times; time++) await work();
  return (performance.now() - start) / 1000 / times;
}

async function timed<Result>(work: () => Promise<Result>): Promise<[Result, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

async function teamCosts({ topology, runtime }: Machine): Promise<Costs> {
  const kernel = findStreamKernel("load");
  const costsOf = async (threads: number): Promise<{ start: number; sample: number }> => {
    const cpus = oversubscribeCpus(topology, threads);
    const [pool, start] = await timed(() => runtime.startPool(cpus.map(({ id }) => id)));
    await pool.close();
    const layout = layOutStream(kernel, cpus, threads * 4096);
    const bench = await Workbench.open(topology, [layout], false, runtime);
    try {
      const stream = await StreamWorkload.prepare(bench, layout, elementAt(runtime.variants(kernel), 0));
      return { start, sample: await secondsOf(() => stream.run(BRIEF_SECONDS), BRIEF_SAMPLES) };
    } finally {
      await bench.close();
    }
  };
  const [one, many] = [await costsOf(1), await costsOf(MANY_THREADS)];
  return {
    team: one.start,
    teamThread: (many.start - one.start) / (MANY_THREADS - 1),
    sample: one.sample,
    sampleThread: (many.sample - one.sample) / (MANY_THREADS - 1),
  };
}

async function memoryCosts({ topology, runtime }: Machine, cpu: Cpu, teamSeconds: number): Promise<Costs> {
  const kernel = findStreamKernel("triad");
  const layout = layOutStream(kernel, [cpu], GiB);
  const friendly = layOutChase(cpu, GiB, "tlb-friendly", 1);
  const gigabytes = GiB / 1e9;
  const [bench, open] = await timed(() => Workbench.open(topology, [layout, friendly], true, runtime));
  const touch = new TouchWorkload(bench.pool, [cpu]);
  try {
    const [stream, fill] = await timed(() =>
      StreamWorkload.prepare(bench, layout, elementAt(runtime.variants(kernel), 0)),
    );
    const rate = workPerSecond(await stream.run(0.2));
    const check = await secondsOf(() => stream.verify());
    const slices = bench.slices(layout).map(({ cpu: id, ...request }) => ({ cpu: id, request }));
    const flush = await secondsOf(() => bench.pool.run("flush", slices));
    const linkRandom = await secondsOf(() => ChaseWorkload.prepare(bench, { ...friendly, mode: "random" }));
    const [chase, linkFriendly] = await timed(() => ChaseWorkload.prepare(bench, friendly));
    return {
      touchGB: (open - teamSeconds) / (bench.bufferBytes / 1e9),
      fillGB: fill / gigabytes,
      checkGB: check / gigabytes,
      flushGB: flush / gigabytes,
      streamGB: 1e9 / rate,
      linkFriendlyGB: linkFriendly / gigabytes,
      linkRandomGB: linkRandom / gigabytes,
      miss: nsPerLoad(await chase.run(0.1)) / 1e9,
      pageCheck: await secondsOf(() => [bench.locate(friendly), bench.pages(friendly), bench.pages(friendly)], 10),
      faultGB: (await secondsOf(() => touch.run(TOUCH_KERNELS[0], 1), 3)) / (TOUCH_BYTES / 1e9),
      settle: await secondsOf(() => settleRuntime(bench.pool, runtime), 10),
    };
  } finally {
    touch.close();
    await bench.close();
  }
}

async function driveCosts(machine: Machine): Promise<Costs> {
  const [bytes, sampleSeconds] = [256 * MiB, 0.02];
  const drive = planDrive({ bytes, writes: true, blockSizes: [MiB] }, machine);
  const shape = { engine: drive.engine, pattern: "random", blockBytes: MiB, queueDepth: 16 } as const;
  const layout = layOutDma(findDmaKernel("dma-to-host"), drive.cpu, undefined, shape);
  const bench = await Workbench.open(machine.topology, [...drive.demands, layout], true, machine.runtime);
  try {
    const [file, written] = await timed(() => drive.open(bench));
    try {
      const transfers = await DmaWorkload.prepare(bench, layout, file);
      const sample = await secondsOf(() => transfers.run(sampleSeconds), 10);
      return { scratchGB: written / (bytes / 1e9), dmaSample: sample - sampleSeconds };
    } finally {
      file.close();
    }
  } finally {
    await bench.close();
  }
}

export async function timeCosts(): Promise<{ text: string; met: boolean }> {
  const machine = await openMachine({});
  const cpu = elementAt(cpuOrder(machine.topology), 0);
  const rounds: Costs[] = [];
  while (rounds.length < ROUNDS) {
    const team = await teamCosts(machine);
    rounds.push({ ...team, ...(await memoryCosts(machine, cpu, team.team ?? NaN)), ...(await driveCosts(machine)) });
  }
  const rows = Object.entries(UNIT_COSTS).map(([name, used]) => {
    const measured = median(rounds.map((round) => round[name as keyof Costs] ?? NaN));
    const met = measured <= used * MOST_FACTOR && measured >= used / MOST_FACTOR;
    const cells = [
      name,
      formatNumber(1000 * measured),
      formatNumber(1000 * used),
      `${(used / measured).toFixed(2)}${met ? "" : ", missed"}`,
    ];
    return { met, text: `| ${cells.join(" | ")} |` };
  });
  return {
    text: [
      `Unit costs of the time estimate, as medians of ${ROUNDS} rounds (target: those in use are within a factor of ${MOST_FACTOR}).\n`,
      "| Cost | Measured, ms | In use, ms | Ratio |",
      "| --- | --: | --: | --- |",
      ...rows.map(({ text }) => text),
    ].join("\n"),
    met: rows.every(({ met }) => met),
  };
}
