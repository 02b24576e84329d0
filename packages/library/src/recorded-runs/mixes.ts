// The mixes of DRAM reads and writes that recorded kernels have.
import { InputError, type Quantity, type TrafficRules, plural, sumOf, unique } from "@pmon-bench/pmon-core";
import type { RecordedRun } from "@pmon-bench/recordings";
import { recordedTraffic } from "@pmon-bench/workloads";

/** Kernels whose shares of DRAM writes may differ by less than this may have the same mix. */
const SAME_MIX = 0.05;

/** The least and the most that writes can be of a kernel's DRAM traffic. What the caches hold back does not change that. */
export function writeShares(run: RecordedRun, rules: TrafficRules): [least: number, most: number] {
  const traffic = recordedTraffic({ ...run, workingSetBytes: undefined }, rules);
  const bytes = (quantity: Quantity, bound: "low" | "high"): number =>
    sumOf(traffic?.[quantity] ?? [], (term) => term[bound]);
  const written = bytes("dram.write", "high");
  return [written / (written + bytes("dram.read", "high")), written / (written + bytes("dram.read", "low"))];
}

/** With a single mix, a formula that counts the wrong direction can give the right number. */
export function checkMixes(task: string, runs: readonly RecordedRun[], rules: TrafficRules): void {
  const shares = runs.map((run) => writeShares(run, rules));
  const lowestTop = shares.reduce((lowest, [, most]) => Math.min(lowest, most), 1);
  if (shares.some(([least]) => least - lowestTop >= SAME_MIX)) return;
  const kernels = unique(runs.map(({ kernel }) => kernel));
  const found =
    kernels.length === 0
      ? "No run has all of its events, so record them together"
      : `The ${plural(runs.length, "run")} with its events ${runs.length === 1 ? "is" : "are"} of ${kernels.length === 1 ? "one kernel only" : "kernels that may have the same mix of DRAM reads and writes"} (${kernels.join(", ")}), which cannot tell reads from writes`;
  throw new InputError(
    `Cannot ${task}. ${found}. It takes at least two kernels with different mixes, best load, store and copy, with two or more runs of each.`,
  );
}
