import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { loadExperiment, withAllPairs } from "@pmon-bench/engine";
import { checkReportTarget, estimate, loadRun } from "@pmon-bench/library";
import { onExit, pendingSignals } from "@pmon-bench/hw-driver";
import { HostError, InputError, errorMessage, parseDuration, plural } from "@pmon-bench/pmon-core";
import { ensureAddons } from "@pmon-bench/engine/addons";
import { type CompareFlags, compareOptionsOf, reportOnRuns } from "../comparison.js";
import { checkWritableFolder, pathsIn } from "@pmon-bench/library/files/output-folder";
import { writeTextFile } from "@pmon-bench/engine/files";
import { given } from "../flags.js";
import { showPlan } from "../fleet/dry-run.js";
import { type NodeFlags, nodeCommand } from "../fleet/node-command.js";
import type { NodeFolder } from "../fleet/node-folders.js";
import {
  type Job,
  type Submission,
  cancel,
  isLive,
  joinValue,
  listJobs,
  listNodes,
  namesReservation,
  submit,
} from "../fleet/slurm.js";
import { type NodeWork, surveyNodes } from "../fleet/survey.js";
import { parseTimeLimit, timeOptionOf } from "../fleet/time-limit.js";
import { watchJobs } from "../fleet/watch.js";
import { machineOptionsOf } from "../machine-flags.js";
import { warn } from "../terminal/output.js";

export interface FleetFlags extends CompareFlags, NodeFlags {
  nodes?: string;
  partition?: string;
  out: string;
  time: string;
  sbatch?: string[];
  dryRun?: boolean;
  root?: string;
}

/** Names and paths reach the job only as its arguments, so none is ever read as code. */
const JOB_SCRIPT = '#!/bin/sh\nexec "$@"\n';

/** If this process is killed, a later call finds its jobs by this name. */
function jobNameOf(out: string): string {
  return `pmon-${createHash("sha256")
    .update(existsSync(out) ? realpathSync(out) : out)
    .digest("hex")
    .slice(0, 12)}`;
}

/** Gives 3 if a node has no result, or one in which something failed. */
export async function fleet(names: readonly string[], flags: FleetFlags): Promise<number> {
  if ((flags.nodes ?? flags.partition) === undefined)
    throw new InputError("Say which servers to measure, with --nodes 'n[1-8]' or --partition NAME.");
  if (flags.root !== undefined && !flags.dryRun) throw new InputError("--root is only for planning. Add --dry-run.");
  const experiments = names
    .map(loadExperiment)
    .map((experiment) => (flags.allPairs ? withAllPairs(experiment) : experiment));
  // A bad flag must be refused before any job is submitted.
  compareOptionsOf(flags);
  if (flags.baseline !== undefined) loadRun(flags.baseline);
  const options = { ...machineOptionsOf(flags), budget: given(flags.budget, parseDuration) };
  const command = nodeCommand(names, flags);
  const limit = parseTimeLimit(flags.time);
  if (limit.warning !== undefined) warn(limit.warning);
  if ((options.budget ?? 0) > 60 * limit.minutes)
    warn(`--budget is longer than the ${plural(limit.minutes, "minute")} that each job gets. Raise --time.`);
  const sbatch = (flags.sbatch ?? []).map(joinValue);
  const hasReservation = namesReservation(sbatch);
  const nodes = listNodes(flags.nodes, flags.partition, hasReservation);
  const out = resolve(flags.out);
  const { reportFile, runFile } = pathsIn(out);
  if (existsSync(runFile)) throw new InputError(`${out} holds a single run. Give --out a folder for the fleet.`);
  if (!flags.dryRun) {
    checkWritableFolder(out, "--out");
    await checkReportTarget(reportFile);
  }

  const all = surveyNodes(nodes, out, {
    experiments,
    isSimulated: flags.backend === "model",
    hasBudget: flags.budget !== undefined,
    dimmPeak: options.dimmPeak,
  });
  const missing = all.filter(({ action }) => action !== "keep");
  warn(`${plural(all.length, "node")}, ${all.length - missing.length} with a result already.`);
  const reserved = missing.filter(({ isReserved }) => isReserved).map((node) => node.name);
  if (reserved.length > 0)
    warn(
      `Jobs may wait for a reservation to end on ${reserved.join(", ")}. To run in it, add --sbatch=--reservation=NAME.`,
    );

  const script = join(out, ".pmon-job.sh");
  const name = jobNameOf(out);
  const earlier = listJobs(name).filter(isLive);
  const queuedFor = (node: NodeWork): Job | undefined => earlier.find((job) => job.node === node.name);
  const submissionFor = ({ name: node, partition, folder }: NodeWork): Submission => ({
    name,
    node,
    logFile: folder.logFile,
    script,
    command: [...command, folder.path],
    extra: [`--partition=${partition}`, timeOptionOf(limit), ...sbatch],
  });
  if (flags.dryRun) {
    const { root, json = false } = flags;
    const time =
      root === undefined
        ? undefined
        : await estimate(names, { ...options, allPairs: flags.allPairs, root, onNotice: warn });
    const isQueued = (node: NodeWork): boolean => queuedFor(node) !== undefined;
    return showPlan({ nodes: all, submissionFor, isQueued, limit, estimate: time }, json);
  }

  // Otherwise every node would compile the addons at once.
  if (missing.length > 0 && flags.pmon === undefined) ensureAddons(warn);
  const jobs = new Map<string, NodeFolder>();
  const settle = (folder: NodeFolder, problem: string | undefined): void => {
    if (problem !== undefined) warn(`${folder.node}: ${problem}`);
    folder.noteProblem(problem);
  };
  const stopGuarding = onExit(() => {
    try {
      cancel([...jobs.keys()]);
      warn(`Cancelled ${plural(jobs.size, "job")}. The same command does the rest.`);
    } catch (error) {
      warn(`${errorMessage(error)} Cancel the jobs with \`scancel --name ${name}\`.`);
    }
  });
  try {
    writeTextFile(script, JOB_SCRIPT);
    // A job that outlived an earlier call has left its result beside that call's note.
    for (const { action, folder } of all) if (action === "keep") folder.noteProblem(undefined);
    for (const node of missing) {
      const { obstacle, folder } = node;
      const adopted = queuedFor(node);
      try {
        if (!adopted && obstacle !== undefined) throw new HostError(obstacle);
        folder.noteProblem("Its job has not finished, or was cancelled.");
        if (!adopted && node.action === "redo")
          warn(`${node.name} is measured again. The file that could not be read is now ${folder.setRunAside()}.`);
        jobs.set(adopted?.id ?? submit(submissionFor(node)), folder);
      } catch (error) {
        if (!(error instanceof HostError)) throw error;
        settle(folder, error.message);
      }
      await pendingSignals();
    }
    await watchJobs({ name, jobs, nodes: () => listNodes(undefined, flags.partition, hasReservation), settle });
  } finally {
    stopGuarding();
  }
  const isWhole = missing.every(({ folder }) => folder.isComplete());
  return (await reportOnRuns([out], reportFile, flags)) || (isWhole ? 0 : 3);
}
