import { setTimeout as sleep } from "node:timers/promises";
import { HostError, plural } from "@pmon-bench/pmon-core";
import { warn } from "../terminal/output.js";
import type { NodeFolder } from "./node-folders.js";
import { type Job, type Node, cancel, isLive, listJobs } from "./slurm.js";

export interface Watch {
  name: string;
  /** By job id. Jobs leave it as they end. */
  jobs: Map<string, NodeFolder>;
  nodes(): Node[];
  /** Receives each node's problem, or nothing if it has its run. */
  settle(folder: NodeFolder, problem: string | undefined): void;
}

/** Each poll is a request to slurmctld, so the pause between polls grows. */
const POLL_SECONDS = { first: 0.5, longest: 10, growth: 1.3 };
/** A controller may be restarting, and a network file system may show a new file late. */
const PATIENCE_SECONDS = { controller: 600, files: 60 };

function problemOf(job: Job | undefined, folder: NodeFolder): string {
  const ending =
    job?.state === "TIMEOUT"
      ? "The job ran out of time. Raise --time. The same command goes on from the steps that it saved."
      : job?.state === "COMPLETED" || !job
        ? "The job left no run. Check that the folder is on a file system that the nodes share."
        : `The job ended as ${job.state}.`;
  return `${ending} ${folder.logTail()}`.trim();
}

/** Returns when every job has ended. A node that is drained while its job waits is given up. */
export async function watchJobs(watch: Watch): Promise<void> {
  const { name, jobs } = watch;
  const endedAt = new Map<string, number>();
  const total = jobs.size;
  const now = (): number => performance.now() / 1000;
  let [shown, answeredAt] = ["", now()];
  for (
    let pause = POLL_SECONDS.first;
    jobs.size > 0;
    pause = Math.min(POLL_SECONDS.longest, pause * POLL_SECONDS.growth)
  ) {
    await sleep(1000 * pause);
    let known: Map<string, Job>;
    let obstacles: Map<string, string | undefined>;
    try {
      known = new Map(listJobs(name).map((job) => [job.id, job]));
      obstacles = new Map(
        [...known.values()].some(({ state }) => state === "PENDING")
          ? watch.nodes().map((node) => [node.name, node.obstacle])
          : [],
      );
      answeredAt = now();
    } catch (error) {
      if (!(error instanceof HostError) || now() - answeredAt > PATIENCE_SECONDS.controller) throw error;
      warn(`${error.message} Trying again.`);
      continue;
    }
    for (const [id, folder] of jobs) {
      const job = known.get(id);
      const refused =
        job && /^(Partition\w*Limit|BadConstraints|InvalidAccount|InvalidQOS)/.test(job.reason)
          ? `Slurm will never start the job: ${job.reason}. Check --time and --sbatch.`
          : undefined;
      const obstacle = job?.state === "PENDING" ? (obstacles.get(folder.node) ?? refused) : undefined;
      if (obstacle !== undefined) cancel([id]);
      else if (job && isLive(job)) continue;
      const isDone = obstacle === undefined && folder.isFinished();
      if (!endedAt.has(id)) endedAt.set(id, now());
      if (!isDone && job?.state === "COMPLETED" && now() - (endedAt.get(id) ?? 0) < PATIENCE_SECONDS.files) continue;
      jobs.delete(id);
      watch.settle(folder, isDone ? undefined : (obstacle ?? problemOf(job, folder)));
    }
    const waiting = [...jobs.keys()].filter((id) => known.get(id)?.state === "PENDING").length;
    const line = `${total - jobs.size} of ${plural(total, "job")} ended, ${jobs.size - waiting} running, ${waiting} waiting.`;
    if (line !== shown) warn((shown = line));
  }
}
