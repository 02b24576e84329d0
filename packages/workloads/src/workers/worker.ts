// The piscina worker. It owns the team, so the main thread never waits in native code.
import { type Assignment, type NativeTeam, type ThreadReport, addon } from "../addon.js";
import { Gate, type Phase } from "./gate.js";

/** A worker can be terminated only between native calls. This is long enough that a brief sample needs one call. */
const LONGEST_WAIT_NS = 3e8;

export interface Sample {
  jobs: readonly Assignment[];
  gate: Int32Array;
  /** Whether the main thread opens the gate. Otherwise the worker does, as soon as all threads are ready. */
  isObserved: boolean;
}

/** Each thread's id, or a negative errno if it could not be pinned. Or else how many threads started before one failed. */
export type Started = { threadIds: number[] } | { count: number; errno: number };

let team: NativeTeam | undefined;

export function start({ cpus }: { cpus: readonly number[] }): Started {
  const started = (team = new (addon().Team)());
  for (const [count, cpu] of cpus.entries()) {
    const errno = started.add({ cpu });
    if (errno === 0) continue;
    // The threads may have used up the memory that this worker needs to reply.
    started.close();
    return { count, errno };
  }
  return { threadIds: cpus.map((_, thread) => started.threadId({ thread })) };
}

export function runSample(threads: NativeTeam, { jobs, gate: cells, isObserved }: Sample): ThreadReport[] {
  const gate = new Gate(cells);
  const reach = (phase: Phase): void => {
    while (!threads.reaches({ phase, withinNs: LONGEST_WAIT_NS }));
    gate.announce(phase);
  };
  threads.assign({ jobs, gate: cells });
  reach("ready");
  if (!isObserved) gate.open();
  reach("ended");
  if (isObserved) gate.holdResults();
  return threads.collect();
}

export default function work(sample: Sample): ThreadReport[] {
  if (!team) throw new Error("This worker has no team.");
  return runSample(team, sample);
}
