// What an earlier call left in a fleet's folder, and so what each node still has to do.
import { type Experiment, editionsIn } from "@pmon-bench/engine";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { isComplete } from "../results-folder.js";
import { warn } from "../terminal/output.js";
import { NodeFolder } from "./node-folders.js";
import type { Node } from "./slurm.js";

export interface NodeWork extends Node {
  folder: NodeFolder;
  /** `redo` is for a run file that cannot be read. */
  action: "measure" | "resume" | "redo" | "keep";
}

export interface WantedRun {
  experiments: readonly Experiment[];
  isSimulated: boolean;
  hasBudget: boolean;
  dimmPeak: Run["host"]["dimmPeak"];
}

function actionFor(folder: NodeFolder, wanted: WantedRun): NodeWork["action"] {
  let run: Run | undefined;
  try {
    run = folder.run();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`${folder.node} has no usable result. ${error.message}`);
    return "redo";
  }
  if (!run) return "measure";
  const isOtherBackend = (run.source === "simulated") !== wanted.isSimulated;
  const begun = editionsIn(run, wanted.experiments);
  if (isOtherBackend || !begun)
    throw new InputError(
      `${folder.runFile} is ${isOtherBackend ? run.source : "of another experiment"}. Give --out another folder, or remove that run.`,
    );
  if (begun.share < 1 && !wanted.hasBudget)
    throw new InputError(
      `${folder.runFile} was cut short by a budget. Give --budget again, or give --out another folder.`,
    );
  if (!isComplete(run)) return "resume";
  if (wanted.dimmPeak && wanted.dimmPeak.bytesPerSecond !== run.host.dimmPeak?.bytesPerSecond)
    warn(
      `${folder.node} keeps its result, which was saved without this --dimm-peak. \`pmon report ${folder.path}\` takes the flag too.`,
    );
  return "keep";
}

/** It changes nothing in the folder. */
export function surveyNodes(nodes: readonly Node[], out: string, wanted: WantedRun): NodeWork[] {
  return nodes.map((node) => {
    const folder = new NodeFolder(out, node.name);
    return { ...node, folder, action: actionFor(folder, wanted) };
  });
}
