import { type PerfHost, checkProgrammable, layoutOf } from "@pmon-bench/hw-driver";
import {
  type CountingPlan,
  SNBEP,
  formatIdList,
  groupBy,
  hex,
  nominalLayout,
  plural,
  startWrites,
  unique,
} from "@pmon-bench/pmon-core";
import { encodingOf } from "@pmon-bench/engine/counting/encoding";
import { formatTable, print, printJson } from "../terminal/output.js";

/** Prints the passes and the register writes that start each. It opens no counter and writes no register. */
export function dryRun(
  { schedule, subjects, perfEvents, warnings }: CountingPlan,
  host: PerfHost,
  json: boolean,
): void {
  const found = layoutOf(host);
  const layout = found ?? nominalLayout(SNBEP);
  for (const { event } of schedule.lanes.flat(2)) checkProgrammable(event, layout.nodeIds);
  // Showing a write needs no way to reach it.
  const reachable = {
    ...layout,
    boxes: layout.boxes.map((box) => ({ ...box, filterLocation: box.filterLocation ?? box.location })),
  };
  const passes = Array.from({ length: schedule.lanes.length > 0 ? schedule.passCount : 0 }, (_, index) => {
    const pass = schedule.lanes.flatMap((lane) => lane[index] ?? []);
    return {
      events: pass.map(({ event, counter }) => {
        const { perfEvent, whyNotPerf } = encodingOf(event, host, 0, layout.nodeIds);
        return { event: event.key, box: event.definition.box.name, counter, perfEvent, whyNotPerf };
      }),
      writes: startWrites(pass, reachable).map(({ step, box, register: { name, location, address }, value }) => {
        return {
          step,
          socket: box.socket,
          box: box.name,
          register: name,
          space: location.kind,
          address: hex(address),
          value: hex(value),
        };
      }),
    };
  });
  const throughout = perfEvents.map(({ name }) => name);
  if (json) {
    printJson({
      passes,
      fewestProven: schedule.proven,
      throughout,
      subjects,
      layout: found ? "this host" : "nominal",
      warnings,
    });
    return;
  }

  passes.forEach(({ events, writes }, index) => {
    print(`Pass ${index + 1} of ${passes.length}`);
    print(
      formatTable(
        events.map(({ event, counter, perfEvent }) => [
          "",
          counter === null ? "own counter" : `counter ${counter}`,
          event,
          perfEvent ?? "not through perf",
        ]),
      ),
    );
    // Sockets that get the same write share a line.
    const lines = [
      ...groupBy(writes, ({ step, box, register, value }) => `${step} ${box} ${register} ${value}`).values(),
    ].map((same) => {
      const [{ step, box, register, space, address, value }] = same;
      return [
        "",
        step,
        `socket ${formatIdList(unique(same.map(({ socket }) => socket)))}`,
        box,
        register,
        `${space.toUpperCase()} ${address}`,
        `= ${value}`,
      ];
    });
    print(`\n${formatTable(lines)}\n`);
  });
  if (throughout.length > 0) {
    const rows = perfEvents.map(({ name, text }) => ["", name, text === name ? "" : text]);
    print(`Left to the kernel, which rotates any that do not fit at once:\n${formatTable(rows)}`);
  }
  if (passes.length === 0) return;
  const boxes = found ? "this host's boxes" : "a two-socket E5-2600 with every box";
  print(
    `${plural(passes.length, "pass")}${schedule.proven ? "" : ", though fewer may be possible"}. The writes are the direct backend's, for ${boxes}. Nothing was written.`,
  );
}
