import { createHash } from "node:crypto";
import { existsSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { onExit, pendingSignals } from "@pmon-bench/hw-driver";
import { HostError, InputError, errorMessage, parseDuration, plural } from "@pmon-bench/pmon-core";
import { isReport } from "@pmon-bench/report";
import { ensureAddons } from "@pmon-bench/engine/addons";
import { type SurveyFlags, reportOnRuns, standardOf } from "../comparison/survey.js";
import { builtInExperiments, loadExperiment } from "@pmon-bench/engine/experiment/load";
import { findRuns } from "@pmon-bench/library/files/load-runs";
import { checkReplaceable, checkWritableFolder, pathsIn } from "@pmon-bench/library/files/output-folder";
import { writeTextFile } from "@pmon-bench/engine/files/text-files";
import { NodeFolder } from "../fleet/node-folders.js";
import { cancel, isLive, listJobs, listNodes, submit } from "../fleet/slurm.js";
import { watchJobs } from "../fleet/watch.js";
import { warn } from "../terminal/output.js";

export interface FleetOptions extends SurveyFlags {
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
  const own = [process.execPath, realpathSync(process.argv[1] ?? "")];
  const experiments = names.map((name) => (builtInExperiments().includes(name.toLowerCase()) ? name : resolve(name)));
  return [
    ...(pmon === undefined ? own : [pmon.includes("/") ? resolve(pmon) : pmon]),
    "run",
    ...experiments,
    "--resume",
    "--out",
  ];
}

/** Gives 3 if a node has no result. */
export async function fleet(names: readonly string[], options: FleetOptions): Promise<number> {
  if ((options.nodes ?? options.partition) === undefined)
    throw new InputError("Say which servers to measure, with --nodes 'n[1-8]' or --partition NAME.");
  const wanted = JSON.stringify(names.map(loadExperiment));
  const standard = standardOf(options);
  const minutes = Math.ceil(parseDuration(options.time) / 60);
  const nodes = listNodes(options.nodes, options.partition);
  const out = resolve(options.out);
  const { reportFile, runFile } = pathsIn(out);
  if (existsSync(runFile)) throw new InputError(`${out} holds a single run. Give --out a folder for the fleet.`);
  checkWritableFolder(out, "--out");
  checkReplaceable(reportFile, isReport, "--out");

  const all = nodes.map((node) => ({ ...node, folder: new NodeFolder(out, node.name) }));
  const missing = all.filter(({ folder }) => {
    const run = folder.run();
    if (run && JSON.stringify(run.experiments.map(({ definition }) => definition)) !== wanted)
      throw new InputError(
        `${folder.runFile} is of another experiment. Give --out another folder, or remove that run.`,
      );
    return !run || run.unfinished !== undefined;
  });
  warn(`${plural(all.length, "node")}, ${all.length - missing.length} with a result already.`);

  // Else every node would compile at once.
  if (missing.length > 0 && options.pmon === undefined) ensureAddons(warn);
  const script = join(out, ".pmon-job.sh");
  // By this name, a later call finds the jobs of one that was killed.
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
        const extra = [`--partition=${partition}`, `--time=${minutes}`, ...(options.sbatch ?? [])];
        jobs.set(
          adopted?.id ??
            submit({
              name,
              node,
              logFile: folder.logFile,
              script,
              command: [...runCommand(names, options.pmon), folder.path],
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
    await watchJobs({ name, jobs, nodes: () => listNodes(undefined, options.partition), settle });
  } finally {
    stopGuarding();
  }
  const isWhole = missing.every(({ folder }) => folder.isFinished());
  return (
    (await reportOnRuns({ ...standard, ...findRuns([out]), byHost: false, reportFile }, options.json ?? false)) ||
    (isWhole ? 0 : 3)
  );
}
