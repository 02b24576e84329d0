// The formulas that the names of quantities and of built-in metrics stand for.
import { isVirtual, socketsOf, whyNoUncore } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  type Identity,
  InputError,
  QUANTITY_NAMES,
  type Quantity,
  instancesOf,
  splitFormulaList,
} from "@pmon-bench/pmon-core";
import { offeredMetrics, unsupportedMetrics, whyUncountable } from "../counting/offered.js";
import { vocabularyOf } from "../counting/target.js";
import type { Machine } from "../machine.js";
import type { FormulaSpec } from "./formula-spec.js";
import type { UnsupportedFormula } from "./formulas.js";
import { testOfMetric } from "./meaning.js";

/** What a quantity's name stands for: the host's first metric for it, or with `all` each of them, whether or not it can be counted. */
export function specsOfQuantity(
  quantity: Quantity,
  { target }: Pick<Machine, "target">,
  all: boolean,
): (FormulaSpec | UnsupportedFormula)[] {
  const offered = offeredMetrics(target).filter(({ measures, knownFault }) => measures === quantity && !knownFault);
  const some = <Item>(items: Item[]): Item[] => items.slice(0, all ? undefined : 1);
  const specs = some(offered).flatMap(({ name }) => specsOfMetric(name, { target }));
  // Block statistics see only drives, so they do not make up for the I/O counters.
  const isCounted = offered.some((metric) => !BLOCK_METRICS.some(({ name }) => name === metric.name));
  if (isCounted && !all) return specs;
  const absent = some(unsupportedMetrics(target).filter(({ measures }) => measures === quantity));
  if (absent.length > 0) return [...specs, ...absent.map(({ name, unsupported }) => ({ quantity, name, unsupported }))];
  // Nobody expects I/O counters of a virtual machine.
  if (isCounted || (specs.length > 0 && whyNoUncore(target.host) && isVirtual(target.host.files))) return specs;
  return [...specs, { quantity, unsupported: whyUncountable(quantity, target) }];
}

export function specOfMetric(name: string, { target }: Pick<Machine, "target">): FormulaSpec | UnsupportedFormula {
  const test = testOfMetric(name, vocabularyOf(target));
  if (test?.untested !== undefined) return { quantity: "none", name: test.name, unsupported: test.untested };
  if (test) return { ...test, formula: name };
  throw new InputError(
    `"${name}" claims no quantity that a kernel causes. Say which it measures, as in \`pmon validate --formula '${name}' --measures dram.read\`.`,
  );
}

/** A name with NODEx or RANKx in it stands for one metric for each node or rank. */
export function specsOfMetric(text: string, machine: Pick<Machine, "target">): (FormulaSpec | UnsupportedFormula)[] {
  return instancesOf(text, socketsOf(machine.target.host)).map((name) => specOfMetric(name, machine));
}

/** Names of metrics or of quantities. */
export function specsOfNames(names: readonly string[], machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  return names.flatMap(splitFormulaList).flatMap((name) => {
    const quantity = QUANTITY_NAMES.find((known) => known.toLowerCase() === name.toLowerCase());
    return quantity ? specsOfQuantity(quantity, machine, false) : specsOfMetric(name, machine);
  });
}

export function specOfIdentity(identity: Identity): FormulaSpec {
  const name = `${identity.metric} = ${identity.equals}${identity.onOtherSockets ? " on the other sockets" : ""}`;
  return { name, formula: identity.metric, measures: identity.quantity, against: identity };
}
