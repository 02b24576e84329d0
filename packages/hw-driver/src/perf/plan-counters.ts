import { type BoxEvent, HostError, type ResolvedEvent } from "@pmon-bench/pmon-core";
import type { PerfHost } from "./perf-host.js";

/** Which tasks to count. Events that cannot tell processes apart always count for the whole system. */
export type Scope =
  | { kind: "system" }
  /** The programs that this thread starts from now on, with their children. */
  | { kind: "children" }
  | { kind: "this thread" }
  | { kind: "threads"; threads: readonly { tid: number; cpu: number }[] };

/** One descriptor to open. */
export interface PlannedCounter {
  event: ResolvedEvent;
  box: BoxEvent;
  /** As perf_event_open takes them. */
  target: { pid: number; cpu: number; followsChildren: boolean };
  /** Where the count belongs, if that is known. */
  cpu: number | null;
  socket: number | null;
}

export function planCounters(
  events: readonly ResolvedEvent[],
  scope: Scope,
  { topology, pmus }: PerfHost,
): PlannedCounter[] {
  const unplaced = pmus.filter(({ isSocketUnknown }) => isSocketUnknown).map(({ name }) => name);
  const sockets = new Map(topology.cpus.map(({ id, socket }) => [id, socket]));
  const at = (cpu: number): Pick<PlannedCounter, "cpu" | "socket"> => ({ cpu, socket: sockets.get(cpu) ?? null });

  return events.flatMap((event) =>
    event.boxes.flatMap((box): PlannedCounter[] => {
      if (event.followsTasks && (scope.kind === "children" || scope.kind === "this thread")) {
        return [
          {
            event,
            box,
            target: { pid: 0, cpu: -1, followsChildren: scope.kind === "children" },
            cpu: null,
            socket: null,
          },
        ];
      }
      if (event.followsTasks && scope.kind === "threads") {
        return scope.threads.map(({ tid, cpu }) => ({
          event,
          box,
          target: { pid: tid, cpu: -1, followsChildren: false },
          ...at(cpu),
        }));
      }
      // The kernel redirects any other CPU to the one in the cpumask, so opening on all would multiply the count.
      const cpus = box.cpumask ?? box.cpus ?? [...sockets.keys()];
      // A driver may list a PMU for a box that no socket has.
      if (event.boxes.every(({ cpumask, cpus }) => (cpumask ?? cpus)?.length === 0))
        throw new HostError(`${box.pmu} has no online CPU to count on. Bring a CPU of its socket online.`);
      const placeOf: typeof at = (cpu) => (unplaced.includes(box.pmu) ? { cpu: null, socket: null } : at(cpu));
      return cpus.map((cpu) => ({ event, box, target: { pid: -1, cpu, followsChildren: false }, ...placeOf(cpu) }));
    }),
  );
}
