// Finds a run's verdict on a formula that is about to be counted.
import { type Verdict, checksOf, judge } from "@pmon-bench/analysis";
import { type CountingPlan, type Run, areAlwaysEqual, elementAt, encodingsOf } from "@pmon-bench/pmon-core";
import type { FormulaSpec } from "../validation/formula-spec.js";

export interface RunVerdicts {
  all: Verdict[];
  /** On the same claim about the same events, whatever its name was. Of several, a failure decides. */
  of(spec: FormulaSpec, plan: CountingPlan): Verdict | undefined;
}

export function runVerdictsOf(run: Run | undefined): RunVerdicts {
  const judged = run ? checksOf(run).map((check) => ({ check, verdict: judge(check, run.source, run.host) })) : [];
  return {
    all: judged.map(({ verdict }) => verdict),
    of({ measures, misses = "all", destination }, plan) {
      const encodings = Object.entries(encodingsOf(plan) ?? {});
      const own = judged.flatMap(({ check, verdict }) => {
        // An identity that fails does not say which of its sides is wrong.
        if (!("metric" in check) || check.against) return [];
        const { metric } = check;
        const isSame =
          check.quantity === measures &&
          (metric.misses ?? "all") === misses &&
          metric.destination === destination &&
          areAlwaysEqual(metric.formula, elementAt(plan.subjects, 0).formula) &&
          // An older run file has no encodings.
          encodings.every(([event, words]) => (metric.encodings?.[event] ?? words) === words);
        return isSame ? verdict : [];
      });
      return own.find(({ verdict }) => verdict === "fail") ?? own.find(({ verdict }) => verdict === "pass") ?? own[0];
    },
  };
}
