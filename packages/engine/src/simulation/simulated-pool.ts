import { type AccessStream, LINE_BYTES, elementAt, groupBy } from "@pmon-bench/pmon-core";
import { type Agent, CORES_PER_SOCKET, LLC_LINES, type Progress, type UncoreModel } from "@pmon-bench/uncore-model";
import {
  type Job,
  type NativeSpan,
  type Observer,
  type Pool,
  type Result,
  type TimedJob,
  type WorkerCalls,
  chaseAccesses,
  streamAccesses,
  transferAccesses,
} from "@pmon-bench/workloads";

/** The model follows every line, so it is given this part of the time that a kernel asks for. */
export const TIME_SCALE = 1 / 2000;
export const DRIVE_SOCKET = 0;
/** A drive moves far less than the cores, and only whole blocks, so it gets as many bytes as this rate would give. */
const DRIVE_BYTES_PER_NS = 32;
/** How often a new kernel fills the last-level cache before it is counted. */
const TURNOVERS = 1.5;

/** A job as the model takes it. */
interface Act {
  /** Equal for jobs that carry on from each other. */
  key: string;
  start(): AccessStream;
  agent: Omit<Agent, "accesses" | "region">;
  /** A cold sweep brings its own lead-in. */
  isCold?: boolean;
  /** Steps until the first line comes round again. */
  roundSteps: number;
  /** Lines that a step brings into the cache, and at least 1. */
  cachedLines: number;
  spanOf(progress: Progress): Pick<NativeSpan, "work" | "histogram">;
}

function actOf(job: TimedJob): Act {
  const { cpu } = job;
  if (job.call === "stream") {
    const { region, a, b, c, arrayBytes, operation, nonTemporal, burstBytes, periodNs, mostBytes } = job.request;
    return {
      key: [cpu, region, a, b, arrayBytes, operation, nonTemporal].join(),
      start: () => streamAccesses(job.request),
      agent: {
        by: { cpu },
        leastStepNs: periodNs && (periodNs * LINE_BYTES) / burstBytes,
        mostSteps: mostBytes / LINE_BYTES || undefined,
      },
      isCold: mostBytes > 0,
      roundSteps: arrayBytes / LINE_BYTES,
      cachedLines: Math.max(1, new Set([a, b, c]).size - Number(nonTemporal)),
      spanOf: ({ steps }) => ({ work: (steps * LINE_BYTES) / Float64Array.BYTES_PER_ELEMENT }),
    };
  }
  if (job.call === "walk") {
    const { region, offset, lines, windowLines, chains, batchLoads } = job.request;
    return {
      key: [cpu, region, offset, lines, windowLines].join(),
      start: () => chaseAccesses(job.request),
      agent: { by: { cpu }, chains },
      roundSteps: lines,
      cachedLines: 1,
      spanOf: ({ steps, startNs, endNs }) => ({
        work: steps,
        histogram: [[(batchLoads * (endNs - startNs)) / steps, 1]],
      }),
    };
  }
  if (job.call !== "transfer") throw new RangeError(`The model cannot run ${job.call}`);
  const { region, offset, blockBytes, queueDepth, toHost, durationNs, mostBlocks } = job.request;
  const blocks = Math.min(
    mostBlocks,
    Math.max(1, Math.round((durationNs * TIME_SCALE * DRIVE_BYTES_PER_NS) / blockBytes)),
  );
  return {
    key: [region, offset, blockBytes, queueDepth, toHost].join(),
    start: () => transferAccesses(job.request),
    agent: { by: { deviceSocket: DRIVE_SOCKET }, mostSteps: (blocks * blockBytes) / LINE_BYTES },
    roundSteps: (queueDepth * blockBytes) / LINE_BYTES,
    cachedLines: 1,
    spanOf: ({ startNs, endNs }) => ({
      work: blocks,
      histogram: [[(queueDepth * (endNs - startNs)) / blocks, blocks]],
    }),
  };
}

/** Takes the jobs that the native workers would get, and gives the model their addresses. */
export class SimulatedPool implements Pool {
  readonly threads = [];
  readonly #streams = new Map<string, AccessStream>();

  constructor(
    private readonly model: UncoreModel,
    private readonly regionOf: (id: number) => Agent["region"],
  ) {}

  /** The model holds no data, so there is none to fill in and none to be wrong. Filling only starts kernels afresh. */
  run<Call extends keyof WorkerCalls>(call: Call, jobs: readonly Job<Call>[]): Promise<Result<Call>[]> {
    if (call === "fill" || call === "link") this.#streams.clear();
    if (call === "flush")
      this.model.flush(
        (jobs as readonly Job<"flush">[]).map(({ request }) => ({ ...request, region: this.regionOf(request.region) })),
      );
    return Promise.resolve(jobs.map(() => (call === "checkStream" ? true : undefined) as Result<Call>));
  }

  /** A real warm-up passes many times the cache's size, and one at the model's time scale would not. */
  #warmUp(cast: readonly { act: Act; agent: Agent }[]): void {
    const socketOf = ({ by }: Agent): number => ("cpu" in by ? Math.floor(by.cpu / CORES_PER_SOCKET) : by.deviceSocket);
    const agents = [...groupBy(cast, ({ agent }) => socketOf(agent)).values()].flatMap((local) =>
      local.map(({ act, agent }) => ({
        ...agent,
        chains: undefined,
        leastStepNs: 0,
        mostSteps: Math.min(3 * act.roundSteps, (TURNOVERS * LLC_LINES) / local.length / act.cachedLines),
      })),
    );
    this.model.run(agents, Infinity);
    // Real kernels run equally long, so a small set stays in the cache while a large one passes through.
    const small = agents.filter(({ mostSteps }) => agents.some((other) => other.mostSteps > 2 * mostSteps));
    if (small.length > 0) this.model.run(small, Infinity);
  }

  runTogether(jobs: readonly TimedJob[], observer?: Observer): Promise<NativeSpan[]> {
    const cast = jobs.map((job) => {
      const act = actOf(job);
      const known = this.#streams.get(act.key);
      const agent = { ...act.agent, region: this.regionOf(job.request.region), accesses: known ?? act.start() };
      this.#streams.set(act.key, agent.accesses);
      return { act, agent, isFresh: !known && !act.isCold };
    });
    if (cast.some(({ isFresh }) => isFresh)) this.#warmUp(cast);
    const durations = jobs.map(({ call, request }) =>
      call !== "transfer" && "durationNs" in request ? request.durationNs * TIME_SCALE : Infinity,
    );
    observer?.before();
    const progress = this.model.run(
      cast.map(({ agent }) => agent),
      Math.ceil(Math.max(...durations)),
    );
    observer?.after();
    return Promise.resolve(
      progress.map((own, index) => ({
        startNs: BigInt(Math.floor(own.startNs)),
        endNs: BigInt(Math.ceil(own.endNs)),
        ...elementAt(cast, index).act.spanOf(own),
      })),
    );
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
