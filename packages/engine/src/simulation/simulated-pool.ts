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

/** The model simulates every cache line, so it runs for only this fraction of the time that a kernel asks for. */
export const TIME_SCALE = 1 / 2000;
export const DRIVE_SOCKET = 0;
/**
 * A real drive's rate would give too few whole blocks in the scaled time, so transfers are sized by this higher rate.
 */
const DRIVE_BYTES_PER_NS = 32;
/** A new kernel's warm-up moves this multiple of the LLC's capacity. */
const TURNOVERS = 1.5;

/** A job, translated for the model. */
interface SimulatedJob {
  /** A job resumes the access stream of an earlier job with the same key. */
  key: string;
  start(): AccessStream;
  agent: Omit<Agent, "accesses" | "region">;
  /** A cold sweep has a lead-in, so it needs no warm-up. */
  isCold?: boolean;
  /** The steps of one pass over the working set. */
  roundSteps: number;
  /** Lines that a step brings into the cache, and at least 1. */
  cachedLines: number;
  spanOf(progress: Progress): Pick<NativeSpan, "work" | "histogram">;
}

function simulatedJobOf(job: TimedJob): SimulatedJob {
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
    const { region, offset, lines, windowLines, chains, batchLoads, toOwn } = job.request;
    return {
      key: [cpu, region, offset, lines, windowLines, toOwn].join(),
      start: () => chaseAccesses(job.request, toOwn),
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

  /** The model holds no data, so verification always passes, and filling only restarts the access streams. */
  run<Call extends keyof WorkerCalls>(call: Call, jobs: readonly Job<Call>[]): Promise<Result<Call>[]> {
    if (call === "fill" || call === "link") this.#streams.clear();
    if (call === "flush")
      this.model.flush(
        (jobs as readonly Job<"flush">[]).map(({ request }) => ({ ...request, region: this.regionOf(request.region) })),
      );
    return Promise.resolve(jobs.map(() => (call === "checkStream" ? true : undefined) as Result<Call>));
  }

  /**
   * A real warm-up moves many times the LLC's capacity. At the model's time scale it would not, so this one goes by
   * size.
   */
  #warmUp(running: readonly { simulated: SimulatedJob; agent: Agent }[]): void {
    const socketOf = ({ by }: Agent): number => ("cpu" in by ? Math.floor(by.cpu / CORES_PER_SOCKET) : by.deviceSocket);
    const agents = [...groupBy(running, ({ agent }) => socketOf(agent)).values()].flatMap((local) =>
      local.map(({ simulated, agent }) => ({
        ...agent,
        chains: undefined,
        leastStepNs: 0,
        mostSteps: Math.min(3 * simulated.roundSteps, (TURNOVERS * LLC_LINES) / local.length / simulated.cachedLines),
      })),
    );
    this.model.run(agents, Infinity);
    // Real kernels run equally long, so a small set stays in the cache while a large one passes through.
    const small = agents.filter(({ mostSteps }) => agents.some((other) => other.mostSteps > 2 * mostSteps));
    if (small.length > 0) this.model.run(small, Infinity);
  }

  runTogether(jobs: readonly TimedJob[], observer?: Observer): Promise<NativeSpan[]> {
    const running = jobs.map((job) => {
      const simulated = simulatedJobOf(job);
      const known = this.#streams.get(simulated.key);
      const agent = {
        ...simulated.agent,
        region: this.regionOf(job.request.region),
        accesses: known ?? simulated.start(),
      };
      this.#streams.set(simulated.key, agent.accesses);
      return { simulated, agent, isFresh: !known && !simulated.isCold };
    });
    if (running.some(({ isFresh }) => isFresh)) this.#warmUp(running);
    const durations = jobs.map(({ call, request }) =>
      call !== "transfer" && "durationNs" in request ? request.durationNs * TIME_SCALE : Infinity,
    );
    observer?.before();
    const progress = this.model.run(
      running.map(({ agent }) => agent),
      Math.ceil(Math.max(...durations)),
    );
    observer?.after();
    return Promise.resolve(
      progress.map((span, index) => ({
        startNs: BigInt(Math.floor(span.startNs)),
        endNs: BigInt(Math.ceil(span.endNs)),
        ...elementAt(running, index).simulated.spanOf(span),
      })),
    );
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
