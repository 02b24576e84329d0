// Recorded runs, each with the traffic that its kernel should have caused.
import {
  type Count,
  InputError,
  type Platform,
  type Traffic,
  type TrafficRules,
  WIDEST_RULES,
  eventLabel,
  formatSize,
  groupBy,
  unique,
} from "@pmon-bench/pmon-core";
import { type RecordedRun, readRuns } from "@pmon-bench/recordings";
import { recordedTraffic } from "@pmon-bench/workloads";

export type KnownRun = RecordedRun & { traffic: Traffic };

export interface KnownRuns extends Omit<ReturnType<typeof readRuns>, "runs"> {
  runs: KnownRun[];
  rules: TrafficRules;
  /** For each event, the most boxes that any run has. */
  mostBoxes: ReadonlyMap<string, number>;
}

/** In a run that lacks some of an event's boxes, the event is not counted, since the other boxes' sum would look like the total. */
export function countsOf(run: RecordedRun, events: readonly string[], mostBoxes: ReadonlyMap<string, number>): Count[] {
  const enabledNs = String(Math.max(1, Math.round(run.seconds * 1e9)));
  return events.flatMap((event) => {
    const boxCounts = run.counts.filter((count) => eventLabel(count.event) === event);
    const isWhole = boxCounts.length === mostBoxes.get(event);
    return boxCounts.map(({ box, count }) => ({
      event,
      pmu: box,
      cpu: null,
      socket: null,
      count: BigInt(Math.round(count ?? 0)).toString(),
      enabledNs,
      runningNs: count !== null && isWhole ? enabledNs : "0",
    }));
  });
}

/** A kernel that was run at several sizes gives a series for each, since the caches hold back more of a small set. */
export function seriesName({ kernel, workingSetBytes }: RecordedRun, all: readonly RecordedRun[]): string {
  const isMixed = all.some(
    (run) => run.kernel === kernel && run.workingSetBytes !== undefined && run.workingSetBytes !== workingSetBytes,
  );
  return isMixed && workingSetBytes !== undefined ? `${kernel} at ${formatSize(workingSetBytes)}` : kernel;
}

function boxesByEvent(runs: readonly RecordedRun[]): Map<string, number> {
  const most = new Map<string, number>();
  for (const { counts } of runs)
    for (const [event, boxCounts] of groupBy(counts, (count) => eventLabel(count.event)))
      most.set(event, Math.max(most.get(event) ?? 0, boxCounts.length));
  return most;
}

/** `given` takes the place of the platform that the files name. Without either, a store may evade its write-allocate read. */
export function readKnownRuns(files: readonly string[], given: Platform | undefined): KnownRuns {
  if (files.length === 0) throw new InputError("Give at least one file of recorded runs.");
  const recorded = readRuns(files);
  const platform = given ?? recorded.platform;
  const rules = platform?.rules ?? WIDEST_RULES;
  const all = recorded.runs.map((run) => ({ ...run, traffic: recordedTraffic(run, rules) }));
  const runs = all.filter((run): run is KnownRun => run.traffic !== undefined);
  const unknown = unique(all.flatMap(({ kernel, traffic }) => (traffic ? [] : kernel)));
  if (unknown.length > 0) {
    const problem = `The bytes of ${unknown.join(" and ")} are not those of whole lines, so they do not tell the traffic.`;
    if (runs.length === 0) throw new InputError(`${problem} Record load, store and copy.`);
    recorded.warnings.push(`${problem} Those runs are left out.`);
  }
  return { ...recorded, runs, platform, rules, mostBoxes: boxesByEvent(runs) };
}
