import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { builtInExperiments, loadExperiment } from "@pmon-bench/engine";
import { checkReportTarget, loadRun } from "@pmon-bench/library";
import { onExit, pendingSignals } from "@pmon-bench/hw-driver";
import { HostError, InputError, errorMessage, parseDuration, plural } from "@pmon-bench/pmon-core";
import { ensureAddons } from "@pmon-bench/engine/addons";
import { type CompareFlags, compareOptionsOf, reportOnRuns } from "../comparison.js";
import { checkWritableFolder, pathsIn } from "@pmon-bench/library/files/output-folder";
import { writeTextFile } from "@pmon-bench/engine/files";
import { NodeFolder } from "../fleet/node-folders.js";
import { cancel, isLive, listJobs, listNodes, submit } from "../fleet/slurm.js";
import { watchJobs } from "../fleet/watch.js";
import { isComplete } from "../results-folder.js";
import { warn } from "../terminal/output.js";

export interface FleetFlags extends CompareFlags {
  nodes?: string;
  partition?: string;
  out: string;
  time: string;
  pmon?: string;
  sbatch?: string[];
}

/** Names and paths reach the job only as its arguments, so none is ever read as code. */
const JOB_SCRIPT = '#!/bin/sh\nexec "$@"\n';

function runCommand(names: readonly string[], pmon: string | undefined): string[] {
  const thisProgram = [process.execPath, realpathSync(process.argv[1] ?? "")];
  const experiments = names.map((name) => (builtInExperiments().includes(name.toLowerCase()) ? name : resolve(name)));
  return [
    ...(pmon === undefined ? thisProgram : [pmon.includes("/") ? resolve(pmon) : pmon]),
    "run",
    ...experiments,
    "--resume",
    "--out",
  ];
}

/** Gives 3 if a node has no result, or one in which something failed. */
export async function fleet(names: readonly string[], flags: FleetFlags): Promise<number> {
  if ((flags.nodes ?? flags.partition) === undefined)
    throw new InputError("Say which servers to measure, with --nodes 'n[1-8]' or --partition NAME.");
  const wanted = JSON.stringify(names.map(loadExperiment));
  // A bad threshold or baseline must be refused before any job is submitted.
  compareOptionsOf(flags);
  if (flags.baseline !== undefined) loadRun(flags.baseline);
  const minutes = Math.ceil(parseDuration(flags.time) / 60);
  const nodes = listNodes(flags.nodes, flags.partition);
  const out = resolve(flags.out);
  const { reportFile, runFile } = pathsIn(out);
  if (existsSync(runFile)) throw new InputError(`${out} holds a single run. Give --out a folder for the fleet.`);
  checkWritableFolder(out, "--out");
  await checkReportTarget(reportFile);

  const all = nodes.map((node) => ({ ...node, folder: new NodeFolder(out, node.name) }));
  const missing = all.filter(({ folder }) => {
    const run = folder.run();
    if (run && JSON.stringify(run.experiments.map(({ definition }) => definition)) !== wanted)
      throw new InputError(
        `${folder.runFile} is of another experiment. Give --out another folder, or remove that run.`,
      );
    return !run || !isComplete(run);
  });
  warn(`${plural(all.length, "node")}, ${all.length - missing.length} with a result already.`);

  // Otherwise every node would compile the addons at once.
  if (missing.length > 0 && flags.pmon === undefined) ensureAddons(warn);
  const script = join(out, ".pmon-job.sh");
  // If this process is killed, a later call finds its jobs by this name.
  const name = `pmon-${createHash("sha256").update(realpathSync(out)).digest("hex").slice(0, 12)}`;
  const earlier = listJobs(name).filter(isLive);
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
    for (const { name: node, partition, obstacle, folder } of missing) {
      const adopted = earlier.find((job) => job.node === node);
      try {
        if (!adopted && obstacle !== undefined) throw new HostError(obstacle);
        folder.noteProblem("Its job has not finished, or was cancelled.");
        const extra = [`--partition=${partition}`, `--time=${minutes}`, ...(flags.sbatch ?? [])];
        jobs.set(
          adopted?.id ??
            submit({
              name,
              node,
              logFile: folder.logFile,
              script,
              command: [...runCommand(names, flags.pmon), folder.path],
              extra,
            }),
          folder,
        );
      } catch (error) {
        if (!(error instanceof HostError)) throw error;
        settle(folder, error.message);
      }
      await pendingSignals();
    }
    await watchJobs({ name, jobs, nodes: () => listNodes(undefined, flags.partition), settle });
  } finally {
    stopGuarding();
  }
  const isWhole = missing.every(({ folder }) => folder.isComplete());
  return (await reportOnRuns([out], reportFile, flags)) || (isWhole ? 0 : 3);
}
