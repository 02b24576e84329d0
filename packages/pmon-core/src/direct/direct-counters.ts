import { elementAt } from "../collections.js";
import type { Counters } from "../counts.js";
import { HostError } from "../errors.js";
import type { Count } from "../run-file/index.js";
import type { Pass } from "../schedule/schedule.js";
import type { EventDefinition } from "../uncore/definitions.js";
import { type Register, type RegisterPort, type UncoreLayout, counterRegisters } from "./registers.js";
import { type Write, placedOn, startWrites, stopWrites } from "./sequence.js";

/** Reading this often catches every wrap of every event. */
export const POLL_SECONDS = 30;
const FASTEST_CLOCK_HZ = 4e9;
/** For an event whose source gives no figure: the largest that any 44-bit box is known to have. */
const ASSUMED_INCREMENT = 32;
const MOST_TRIES = 8;

export function shortestWrapSeconds({ maxIncrement }: EventDefinition, bits: number): number {
  return 2 ** bits / ((maxIncrement ?? ASSUMED_INCREMENT) * FASTEST_CLOCK_HZ);
}

export function applyWrites(port: RegisterPort, writes: readonly Write[]): void {
  for (const { register, value } of writes) port.write(register.location, register.address, value);
}

export function readCounter(port: RegisterPort, halves: readonly Register[]): bigint {
  const read = ({ location, address }: Register): bigint => port.read(location, address);
  const [low, high] = [elementAt(halves, 0), halves[1]];
  if (!high) return read(low);
  // A carry between the two reads shows as a changed high half.
  for (let tries = 0, before = read(high); tries < MOST_TRIES; tries++) {
    const [value, after] = [read(low), read(high)];
    // Counters have at most 48 bits, and a function that has gone away reads as all ones.
    if (after === 0xffffffffn) break;
    if (after === before) return (after << 32n) | value;
    before = after;
  }
  throw new HostError(
    `A counter at ${low.location.kind === "pci" ? low.location.device : "an MSR"} gives no sound value. Its device may have been removed.`,
  );
}

interface Tally extends Pick<Count, "event" | "pmu" | "cpu" | "socket"> {
  halves: Register[];
  bits: number;
  wrapNs: number;
  last: { value: bigint; ns: bigint };
  count: bigint;
  enabledNs: bigint;
  runningNs: bigint;
}

/** One pass on the hardware's counters. Read it at least every `POLL_SECONDS`. */
export class DirectCounters implements Counters {
  readonly #tallies: Tally[];

  constructor(
    private readonly port: RegisterPort,
    private readonly layout: UncoreLayout,
    private readonly pass: Pass,
  ) {
    applyWrites(port, startWrites(pass, layout));
    const inBoxes = layout.boxes.flatMap((box) =>
      placedOn(box, pass).map(({ event, counter, label }) => {
        const { value: halves, bits } = counterRegisters(box, counter);
        return {
          event: label,
          pmu: box.name,
          cpu: null,
          socket: box.socket,
          halves,
          bits,
          definition: event.definition,
        };
      }),
    );
    const inCores = pass.flatMap(({ event: { definition }, label }) => {
      const { counter, box, name } = definition;
      if (typeof counter !== "object") return [];
      return layout.cores.map(({ cpu, socket }) => {
        const halves: Register[] = [{ name, location: { kind: "msr", cpu }, address: counter.coreMsr }];
        return { event: label, pmu: box.pmu, cpu, socket, halves, bits: 64, definition };
      });
    });
    this.#tallies = [...inBoxes, ...inCores].map(({ definition, ...tally }) => ({
      ...tally,
      wrapNs: 1e9 * shortestWrapSeconds(definition, tally.bits),
      last: { value: readCounter(port, tally.halves), ns: port.nowNs() },
      count: 0n,
      enabledNs: 0n,
      runningNs: 0n,
    }));
  }

  read(): Count[] {
    return this.#tallies.map((tally) => {
      const now = { value: readCounter(this.port, tally.halves), ns: this.port.nowNs() };
      const elapsed = now.ns - tally.last.ns;
      tally.enabledNs += elapsed;
      // If the process was stopped for so long that a wrap may have been missed, that time is treated as not counted.
      if (elapsed < tally.wrapNs) {
        tally.count += BigInt.asUintN(tally.bits, now.value - tally.last.value);
        tally.runningNs += elapsed;
      }
      tally.last = now;
      const { event, pmu, cpu, socket, count, enabledNs, runningNs } = tally;
      return {
        event,
        pmu,
        cpu,
        socket,
        count: String(count),
        enabledNs: String(enabledNs),
        runningNs: String(runningNs),
      };
    });
  }

  close(): void {
    applyWrites(this.port, stopWrites(this.pass, this.layout));
  }
}
