import { dirname } from "node:path";
import { type Digest, type Fleet, digestOf, surveyFleet } from "@pmon-bench/analysis";
import type { Control } from "@pmon-bench/engine";
import { InputError, type Run, groupBy } from "@pmon-bench/pmon-core";
import {
  type RunSource,
  findRuns,
  isSingleRun,
  labelOfFile,
  loadRun,
  mapRuns,
  problemIn,
  runFileAt,
} from "./files/load-runs.js";

export interface CompareOptions extends Control {
  /** The run to compare the others with. */
  baseline?: RunSource | undefined;
  /** The smallest change that matters, as a share. The default is 0.1. */
  threshold?: number | undefined;
}

/** The runs' figures, grouped by hardware, with their outliers and their differences from the baseline. */
export interface RunComparison extends Fleet {
  runs: Digest[];
}

/** A run's figures, and the names that it could go by, best first. */
interface Candidate {
  digest: Digest;
  names: (string | null)[];
}

function candidateOf(run: Run, file: string | undefined, index: number, byHost: boolean): Candidate {
  if (file === undefined) return { digest: digestOf(run, ""), names: [run.host.name, null, `run ${index + 1}`] };
  run.unfinished &&= problemIn(dirname(file)) ?? run.unfinished;
  return { digest: digestOf(run, ""), names: [byHost ? run.host.name : null, labelOfFile(file), file] };
}

/** Uses the first kind of name that every run has and that tells them all apart. */
function labelled(candidates: readonly Candidate[]): Digest[] {
  const tellsApart = (kind: number): boolean =>
    candidates.every(({ names }) => names[kind]) &&
    groupBy(candidates, ({ names }) => names[kind]).size === candidates.length;
  const kind = [0, 1].find(tellsApart) ?? 2;
  return candidates.map(({ digest, names }) => ({ ...digest, label: names[kind] ?? "" }));
}

function digestOfBaseline(source: RunSource): Digest {
  return typeof source === "string"
    ? digestOf(loadRun(source), labelOfFile(runFileAt(source)))
    : digestOf(source, "baseline");
}

/** Compares runs with each other and with a baseline. Among many runs, a file that cannot be read is listed in `absent`. */
export async function compare(
  sources: RunSource | readonly RunSource[],
  options: CompareOptions = {},
): Promise<RunComparison> {
  const { threshold = 0.1 } = options;
  if (!(threshold > 0 && threshold < 1))
    throw new InputError(`The threshold cannot be ${threshold}. Give a share above 0 and below 1, such as 0.05.`);
  const [first, ...others] = [sources].flat();
  if (first === undefined) throw new InputError("Give at least one run to compare.");
  const { runs: found, absent } = findRuns([first, ...others]);
  const baseline = options.baseline === undefined ? undefined : digestOfBaseline(options.baseline);
  // In a fleet's folder, the subfolders have the names that the scheduler uses.
  const isFleet = others.length === 0 && typeof first === "string" && !isSingleRun(first);
  const goesOn = isFleet || found.length > 2;
  const runs = labelled(
    await mapRuns(found, options, goesOn ? absent : undefined, (run, file, index) =>
      candidateOf(run, file, index, !isFleet),
    ),
  );
  if (baseline && runs.some(({ label }) => label === baseline.label)) baseline.label += ", as given";
  return { ...surveyFleet(runs, baseline, threshold, absent), runs };
}
