// Leaves out of a request what the host cannot count, so that the rest is still counted.
import {
  type CountingPlan,
  type CountingRequest,
  HostError,
  InputError,
  groupBy,
  splitRequest,
  unique,
} from "@pmon-bench/pmon-core";
import { orDefaults, whyUncountable } from "./offered.js";
import { type Target, planOn, tryCounting } from "./target.js";

interface Uncountable {
  name: string;
  reason: string;
}

interface Countable<Opened> {
  plan: CountingPlan;
  opened: Opened;
  leftOut: Uncountable[];
  /** One for each reason why something was left out. */
  warnings: string[];
}

function whyNotAlone(
  name: string,
  request: CountingRequest,
  target: Target,
  tryOut: (plan: CountingPlan) => unknown,
): Uncountable[] {
  try {
    tryOut(planOn(target, request));
    return [];
  } catch (error) {
    if (error instanceof HostError) return [{ name, reason: error.message }];
    // It may make sense only beside another event. If not, planning the rest gives this error again.
    if (error instanceof InputError) return [];
    throw error;
  }
}

function describe(leftOut: readonly Uncountable[]): string[] {
  return [...groupBy(leftOut, ({ reason }) => reason)].map(([reason, alike]) => {
    const names = alike.map(({ name }) => name);
    return names.every((name) => reason.includes(name)) ? reason : `Not counted: ${names.join(", ")}. ${reason}`;
  });
}

/** Plans and opens as much of a request as the host can count, or the defaults for an empty one. It fails if that is nothing. */
export function openCountable<Opened>(
  target: Target,
  asked: CountingRequest,
  open: (plan: CountingPlan) => Opened,
  tryOut = (plan: CountingPlan): unknown => tryCounting(target, plan),
): Countable<Opened> {
  const request = orDefaults(asked, target);
  const lacksDram = request !== asked && !request.metrics.some((name) => name.startsWith("dram."));
  const unasked = lacksDram ? [{ name: "DRAM traffic", reason: whyUncountable("dram.total", target) }] : [];
  const attempt = (part: CountingRequest, leftOut: Uncountable[]): Countable<Opened> => {
    const plan = planOn(target, part);
    return { plan, opened: open(plan), leftOut, warnings: describe([...unasked, ...leftOut]) };
  };
  try {
    return attempt(request, []);
  } catch (error) {
    const { events, metrics } = splitRequest(request);
    const total = events.length + metrics.length;
    if (!(error instanceof HostError) || total === 1) throw error;
    const leftOut = [
      ...events.flatMap((name) => whyNotAlone(name, { ...request, events: [name], metrics: [] }, target, tryOut)),
      ...metrics.flatMap((name) => whyNotAlone(name, { ...request, events: [], metrics: [name] }, target, tryOut)),
    ];
    if (leftOut.length === 0) throw error;
    if (leftOut.length === total) throw new HostError(unique(leftOut.map(({ reason }) => reason)).join("\n"));
    const isKept = (name: string): boolean => !leftOut.some((other) => other.name === name);
    return attempt({ ...request, events: events.filter(isKept), metrics: metrics.filter(isKept) }, leftOut);
  }
}

/** What `openCountable` would count, as far as that can be known without opening a counter. */
export function planCountable(target: Target, asked: CountingRequest): CountingPlan {
  const openNothing = (): undefined => undefined;
  const { plan, warnings } = openCountable(target, asked, openNothing, openNothing);
  return { ...plan, warnings: [...warnings, ...plan.warnings] };
}
