import type { CounterPlan, PlannedPass } from "@pmon-bench/library/dry-run";
import { formatIdList, groupBy, plural, unique } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

function formatPass({ events, writes }: PlannedPass): string {
  const eventRows = events.map(({ event, counter, perfEvent }) => [
    "",
    counter === null ? "fixed counter" : `counter ${counter}`,
    event,
    perfEvent ?? "not through perf",
  ]);
  // Sockets that get the same write share a line.
  const alike = groupBy(writes, ({ step, box, register, value }) => `${step} ${box} ${register} ${value}`);
  const writeRows = [...alike.values()].map((same) => {
    const [{ step, box, register, space, address, value }] = same;
    const sockets = formatIdList(unique(same.map(({ socket }) => socket)));
    return ["", step, `socket ${sockets}`, box, register, `${space.toUpperCase()} ${address}`, `= ${value}`];
  });
  return `${formatTable(eventRows)}\n\n${formatTable(writeRows)}\n`;
}

function formatEvents(events: CounterPlan["throughout"]): string {
  return formatTable(events.map(({ name, perfEvent }) => ["", name, perfEvent === name ? "" : perfEvent]));
}

/** Prints the plan's warnings, its passes, and the register writes that start each pass. */
export function printDryRun(plan: CounterPlan, json: boolean): void {
  const { passes, throughout, turns } = plan;
  plan.warnings.forEach(warn);
  if (json) {
    printJson({ ...plan, throughout: throughout.map(({ name }) => name) });
    return;
  }
  passes.forEach((pass, index) => print(`Pass ${index + 1} of ${passes.length}\n${formatPass(pass)}`));
  turns.forEach((events, index) =>
    print(`Turn ${index + 1} of ${turns.length}, multiplexed by pmon:\n${formatEvents(events)}`),
  );
  if (throughout.length > 0)
    print(`Left to the kernel, which multiplexes any that do not fit at once:\n${formatEvents(throughout)}`);
  if (passes.length === 0) return;
  const boxes = plan.layout === "nominal" ? "a two-socket server with every box" : "this host's boxes";
  const doubt = plan.fewestProven ? "" : ", though fewer may be possible";
  print(
    `${plural(passes.length, "pass")}${doubt}. The writes are the direct backend's, for ${boxes}. Nothing was written.`,
  );
}
