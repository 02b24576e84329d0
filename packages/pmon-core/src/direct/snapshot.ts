import { groupBy, unique } from "../collections.js";
import { hex } from "../perf/bit-layout.js";
import type { Pass } from "../schedule/schedule.js";
import {
  type Box,
  type RegisterPort,
  type UncoreLayout,
  allCounters,
  boxControl,
  filterRegisters,
  pmonRegisters,
} from "./registers.js";
import { ENABLE, FROZEN, type Write, boxWrites, startWrites } from "./sequence.js";

/** How one box was found, in a form that can be saved as JSON. */
export interface BoxSnapshot {
  name: string;
  socket: number;
  registers: Record<string, string>;
  /** The values that we will write to it. They distinguish what a killed run left from another program's settings. */
  ours: string[];
}

/** Reads every register that these passes would change. */
export function takeSnapshot(port: RegisterPort, layout: UncoreLayout, passes: readonly Pass[]): BoxSnapshot[] {
  const writes = passes.flatMap((pass) => startWrites(pass, layout));
  return [...groupBy(writes, ({ box }) => box)].map(([box, boxWrites]) => {
    const untouched = filterRegisters(box)
      .map(({ name }) => name)
      .filter((name) => !boxWrites.some(({ register }) => register.name === name));
    const registers = pmonRegisters(box).filter(({ name }) => !untouched.includes(name));
    return {
      name: box.name,
      socket: box.socket,
      registers: Object.fromEntries(
        registers.map(({ name, location, address }) => [name, hex(port.read(location, address))]),
      ),
      ours: unique(boxWrites.map(({ value }) => hex(value))),
    };
  });
}

/** The control values of a box's running counters. */
export function runningControls(port: RegisterPort, box: Box): string[] {
  return allCounters(box)
    .map(({ control }) => port.read(control.location, control.address))
    .filter((value) => value & ENABLE)
    .map(hex);
}

export function findBox({ boxes }: UncoreLayout, { name, socket }: BoxSnapshot): Box | undefined {
  return boxes.find((box) => box.name === name && box.socket === socket);
}

/** Puts a box back as it was found. A saved name that is none of its registers is ignored. */
export function restoreWrites(box: Box, { registers }: BoxSnapshot): Write[] {
  const saved = pmonRegisters(box).flatMap((register) => {
    const text = registers[register.name];
    if (text === undefined) return [];
    // Of a box control only the freeze bits are state. The others would reset what was just restored.
    const value = register.name === boxControl(box)?.name ? BigInt(text) & FROZEN : BigInt(text);
    return [{ step: "restore" as const, box, register, value }];
  });
  return [...boxWrites("freeze", box, FROZEN), ...saved];
}

/**
 * Undoes a killed run in one box. If the box now counts something that neither we nor its earlier owner wrote, it has
 * a new owner, and only the controls that still hold our values are put back.
 */
export function cleanUpWrites(
  port: RegisterPort,
  box: Box,
  snapshot: BoxSnapshot,
): { writes: Write[]; taken: boolean } {
  const running = allCounters(box)
    .map(({ control }) => ({ name: control.name, value: port.read(control.location, control.address) }))
    .filter(({ name, value }) => value & ENABLE && hex(value) !== snapshot.registers[name]);
  const ours = running.filter(({ value }) => snapshot.ours.includes(hex(value))).map(({ name }) => name);
  const taken = ours.length < running.length;
  return {
    taken,
    writes: restoreWrites(box, snapshot).filter(({ register }) => !taken || ours.includes(register.name)),
  };
}
