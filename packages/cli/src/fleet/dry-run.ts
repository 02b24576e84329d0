// What `pmon fleet --dry-run` prints.
import type { TimeEstimate } from "@pmon-bench/library";
import { HostError, formatDuration } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";
import { type Submission, optionsOf, testSubmission } from "./slurm.js";
import type { NodeWork } from "./survey.js";
import type { TimeLimit } from "./time-limit.js";

export interface FleetPlan {
  nodes: readonly NodeWork[];
  submissionFor: (node: NodeWork) => Submission;
  /** Whether an earlier call's job for the node is still in the queue. */
  isQueued: (node: NodeWork) => boolean;
  limit: TimeLimit;
  estimate: TimeEstimate | undefined;
}

const ACTIONS = {
  measure: "would be measured",
  resume: "would do what its run lacks",
  redo: "would be measured again",
  keep: "has a result already",
  wait: "has a job in the queue already",
};

const quoted = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

function refusalOf(submission: Submission): string | null {
  try {
    testSubmission(submission);
    return null;
  } catch (error) {
    if (error instanceof HostError) return error.message;
    throw error;
  }
}

/** Gives 3 if a node could not run its job. */
export function showPlan({ nodes, submissionFor, isQueued, limit, estimate }: FleetPlan, asJson: boolean): number {
  const rows = nodes.map((node) => {
    const action = node.action !== "keep" && isQueued(node) ? ("wait" as const) : node.action;
    if (action === "keep" || action === "wait")
      return { node: node.name, action, problem: null, sbatch: null, command: null };
    const job = submissionFor(node);
    return {
      node: node.name,
      action,
      problem: node.obstacle ?? refusalOf(job),
      sbatch: optionsOf(job),
      command: job.command,
    };
  });
  const seconds = estimate?.seconds ?? null;
  if (estimate && estimate.seconds + estimate.reserveSeconds > 60 * limit.minutes)
    warn("A run may take longer than --time allows. Raise --time, or give --budget.");
  if (asJson) printJson({ nodes: rows, limitMinutes: limit.minutes < Infinity ? limit.minutes : null, seconds });
  else {
    const first = rows.find(({ sbatch, problem }) => sbatch && problem === null);
    print(
      formatTable(
        rows.map(({ node, action, problem }) => [node, problem === null ? ACTIONS[action] : `cannot run. ${problem}`]),
      ),
    );
    if (first?.sbatch)
      print(
        `\n${first.node}'s options for sbatch: ${first.sbatch.map(quoted).join(" ")}\nIts command: ${first.command.map(quoted).join(" ")}`,
      );
    print(
      seconds === null
        ? "\nFor an estimate of the time, add --root with a file from `pmon doctor --capture` on one of the nodes."
        : `\nA whole run takes about ${formatDuration(seconds)} on a node like the one in --root.`,
    );
  }
  return rows.some(({ problem }) => problem !== null) || estimate?.failures ? 3 : 0;
}
