// The ordinary validation that a search's formulas get.
import { planExperiment } from "../experiment/plan.js";
import { runPlans } from "../experiment/run.js";
import type { Machine } from "../machine.js";
import type { FormulaSpec } from "../validation/formula-spec.js";
import { scheduleFormula } from "../validation/formulas.js";
import type { Validator } from "./confirmation.js";
import type { SearchSettings } from "./options.js";
import type { StagedProgress } from "./progress.js";

export function liveValidator(
  { quantity, validation }: SearchSettings,
  machine: Machine,
  progress: StagedProgress,
): Validator {
  const specOf = (formula: string): Pick<FormulaSpec, "name" | "formula" | "measures"> => ({
    name: formula,
    formula,
    measures: quantity,
  });
  return {
    check: (formula) => void scheduleFormula(specOf(formula), validation, machine),
    validate(formulas) {
      const steps = [{ ...validation, formulas: formulas.map(specOf) }];
      const plan = planExperiment(
        { name: "discover", description: "", hugePages: true, validate: false, steps },
        machine,
      );
      const announce = progress.nextStage();
      return runPlans([plan], machine, {
        onProgress: ({ label, fraction }) => announce(`validating: ${label}`, fraction),
      });
    },
  };
}
