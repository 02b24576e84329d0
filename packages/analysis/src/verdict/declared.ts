// Verdicts on a recording, from the traffic that its user declares.
import {
  type Declared,
  QUANTITIES,
  type Quantity,
  type Recording,
  declaredTolerance,
  formatNumber,
  sumOf,
} from "@pmon-bench/pmon-core";
import { valuesOfRecording } from "../recording.js";
import { type Deviation, deviationOfRatio } from "./deviation.js";
import { describeFactor } from "./factors.js";
import { formatSlope, formatSlopes } from "./kernel-verdict.js";
import { describeError, describeResolution } from "./reasons.js";
import { resolutionOf } from "./resolution.js";
import type { Verdict } from "./verdict.js";

const TEST = "the declared traffic";
const ONE_POINT = "This rests on one point, so it cannot tell a wrong formula from other traffic or a fixed overhead.";

function judgeDeclared(recording: Recording, declared: Declared): Verdict {
  const isMix = "reads" in declared;
  const quantity = isMix ? "dram.write" : declared.quantity;
  const metric = isMix
    ? `dram.write beside dram.read, for ${declared.writes} writes in ${declared.reads} reads`
    : quantity;
  const common = {
    metric,
    quantity,
    source: "imported",
    interval: null,
    error: null,
    deviation: null,
    resolution: null,
    cause: null,
    strength: "exact",
    kernels: [],
    comparisons: [],
  } satisfies Partial<Verdict>;
  const values = valuesOfRecording(recording);
  const totalOf = (name: Quantity): number => {
    const perSocket = values.filter((value) => value.name === name);
    return perSocket.length === 0 ? NaN : sumOf(perSocket, ({ value }) => value ?? NaN);
  };
  const unit = isMix ? totalOf("dram.read") : declared.perSecond ? (recording.seconds ?? NaN) : 1;
  const counted = totalOf(quantity);
  if (Number.isNaN(counted * unit) || unit === 0) {
    const lacking = Number.isNaN(counted)
      ? `no valid count of ${quantity}`
      : isMix
        ? "no reads"
        : "no duration, which a rate needs. Give --seconds";
    return { ...common, verdict: "unsupported", strength: null, slope: null, reason: `The recording has ${lacking}.` };
  }
  // A mix is a ratio to the reads, so it has their tolerance.
  const tolerance = recording.tolerance ?? declaredTolerance(isMix ? "dram.read" : quantity);
  const [low, high] = isMix
    ? [declared.writes / declared.reads, declared.writes / declared.reads]
    : [declared.low, declared.high];
  if (high === 0) {
    // A declared amount of 0 has no scale, so the count is judged relative to the reads or to the largest quantity.
    const beside = isMix ? unit : Math.max(...Object.keys(QUANTITIES).map((name) => totalOf(name as Quantity) || 0));
    const share = counted === 0 ? 0 : counted / beside;
    const reason = `There should be none, and it is ${formatNumber(100 * share)}% of ${isMix ? "the reads" : "the largest quantity"}. ${ONE_POINT}`;
    const deviation: Deviation = {
      test: TEST,
      basis: "control",
      value: share,
      interval: null,
      allowed: [-tolerance, tolerance],
    };
    return share <= tolerance
      ? { ...common, verdict: "pass", slope: null, deviation, reason }
      : {
          ...common,
          verdict: "fail",
          slope: null,
          deviation,
          reason,
          cause: { kind: "extra-traffic", text: "It counts traffic that was not declared." },
        };
  }
  const middle = (low + high) / 2;
  const slope = counted / (middle * unit);
  const allowed = [(low / middle) * (1 - tolerance), (high / middle) * (1 + tolerance)] as const;
  const passes = slope >= allowed[0] && slope <= allowed[1];
  const cause = passes
    ? null
    : counted === 0
      ? ({ kind: "dead-counter", text: "It counted nothing." } as const)
      : describeFactor(slope, { quantity }, false);
  const finding = `It counted ${formatSlope(slope)} times the declared amount, ${passes ? "within" : "outside"} the allowed ${formatSlopes(allowed)}.`;
  const [lead, why] = describeError(slope - 1, cause);
  const resolution = resolutionOf([{ interval: passes ? [slope, slope] : [1, 1], allowed }]);
  return {
    ...common,
    error: slope - 1,
    deviation: deviationOfRatio(TEST, { value: slope, interval: null, allowed: [...allowed] }),
    resolution,
    verdict: passes ? "pass" : "fail",
    slope,
    cause,
    reason: [lead, finding, why, describeResolution(resolution), ONE_POINT].filter(Boolean).join(" "),
  };
}

export function verdictsOfRecording(recording: Recording): Verdict[] {
  return recording.declared.map((declared) => judgeDeclared(recording, declared));
}
