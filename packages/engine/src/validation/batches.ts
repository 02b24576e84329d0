// Which formulas are counted together, in the same runs of a kernel.
import {
  type Count,
  type CountedWindow,
  type CountingPlan,
  PmonError,
  eventInBoxes,
  eventsIn,
  groupBy,
  isLevel,
  isPerfEvent,
  namesIn,
  parseFormula,
  pmuFamily,
  totalCount,
  unique,
} from "@pmon-bench/pmon-core";
import { type Target, planOn } from "../counting/target.js";
import type { ScheduledFormula } from "./formulas.js";

export interface Batch<Member> extends Pick<ScheduledFormula, "plan" | "formulas"> {
  members: Member[];
}

/** Nearly every PMU has this many counters. Beyond them, the kernel may multiplex events that no platform describes. */
const SAFE_PERF_EVENTS = 4;

const eventsOf = (formulas: readonly string[]): string[] =>
  unique(formulas.flatMap((text) => eventsIn(parseFormula(text))));
const perfEventCount = ({ events }: CountingPlan): number => events.filter(isPerfEvent).length;
const savedFormulas = ({ subjects }: CountingPlan): string[] => subjects.map(({ formula }) => formula);

/** One plan for both, if it takes no more passes than either and keeps the label of every count. */
function joined(
  batch: Pick<ScheduledFormula, "plan" | "formulas">,
  added: ScheduledFormula,
  target: Target,
): Pick<ScheduledFormula, "plan" | "formulas"> | undefined {
  if (!batch.plan || !added.plan) return undefined;
  const counted = eventsOf(savedFormulas(batch.plan));
  if (eventsOf(savedFormulas(added.plan)).every((event) => counted.includes(event))) return batch;
  const formulas = [...batch.formulas, ...added.formulas];
  const parts = [batch.plan, added.plan];
  try {
    const plan = planOn(target, { events: [], metrics: formulas });
    const fits =
      parts.some(({ passCount }) => plan.passCount <= passCount) &&
      parts.some((part) => perfEventCount(plan) <= Math.max(SAFE_PERF_EVENTS, perfEventCount(part))) &&
      parts.flatMap(savedFormulas).every((formula) => savedFormulas(plan).includes(formula));
    return fits ? { plan, formulas } : undefined;
  } catch (error) {
    if (error instanceof PmonError) return undefined;
    throw error;
  }
}

export function intoBatches<Member extends { scheduled: ScheduledFormula }>(
  members: readonly Member[],
  target: Target,
): Batch<Member>[] {
  const batches: Batch<Member>[] = [];
  const place = (member: Member): void => {
    for (const batch of batches) {
      const both = joined(batch, member.scheduled, target);
      if (!both) continue;
      Object.assign(batch, both).members.push(member);
      return;
    }
    batches.push({ plan: member.scheduled.plan, formulas: member.scheduled.formulas, members: [member] });
  };
  members.forEach(place);
  return batches;
}

/** One count for each event and socket. A server can have hundreds of boxes, which would swell the run file. */
function summedBySocket(counts: readonly Count[]): Count[] {
  return [...groupBy(counts, ({ event, socket }) => `${String(socket)} ${event}`).values()].map((boxes) => {
    const [total, [first]] = [totalCount(boxes), boxes];
    const runningNs = total === null ? "0" : first.enabledNs;
    return { ...first, pmu: pmuFamily(first.pmu), cpu: null, count: String(total ?? 0), runningNs };
  });
}

/** Makes the function that keeps, of a batch's window, only what one check needs. */
export function windowFilter({
  metric,
  against,
  relations,
  crossChecks = [],
}: ScheduledFormula["check"]): (window: CountedWindow) => CountedWindow {
  const formulas = [metric, against, relations?.low, relations?.high, relations?.equals, ...crossChecks].flatMap(
    (part) => part?.formula ?? [],
  );
  // The diagnosis of a total or a latency looks at single boxes, and BOXES() counts them.
  const perBox = [
    ...(relations || isLevel(metric.measures) ? [] : eventsOf([metric.formula, ...(against ? [against.formula] : [])])),
    ...formulas.flatMap((text) => namesIn(parseFormula(text)).flatMap((name) => eventInBoxes(name) ?? [])),
  ];
  const perSocket = eventsOf(formulas).filter((event) => !perBox.includes(event));
  return ({ seconds, counts }) => ({
    seconds,
    counts: [
      ...counts.filter(({ event }) => perBox.includes(event)),
      ...summedBySocket(counts.filter(({ event }) => perSocket.includes(event))),
    ],
  });
}
