import { HostError } from "../errors.js";
import type { Pass } from "../schedule/schedule.js";
import { filterValues } from "../uncore/uncore-event.js";
import {
  type Box,
  type Register,
  type UncoreLayout,
  boxControl,
  counterRegisters,
  filterRegisters,
} from "./registers.js";

export const ENABLE = 1n << 22n;
/** The freeze bit acts only while this one is set. */
const FREEZABLE = 1n << 16n;
export const FROZEN = FREEZABLE | (1n << 8n);
const RESET_COUNTERS = 2n;

export interface Write {
  step: "freeze" | "program" | "reset" | "unfreeze" | "stop" | "restore";
  box: Box;
  register: Register;
  value: bigint;
}

/** The placements that take a counter of this box. Residency registers need no programming. */
export function placedOn({ type }: Box, pass: Pass): Pass {
  return pass.filter(({ event: { definition } }) => definition.box === type && typeof definition.counter !== "object");
}

export function boxWrites(step: Write["step"], box: Box, ...values: bigint[]): Write[] {
  const register = boxControl(box);
  return register ? values.map((value) => ({ step, box, register, value })) : [];
}

function programWrites(box: Box, pass: Pass, { nodeIds }: UncoreLayout): Write[] {
  const filters = new Map<string, bigint>();
  for (const { event } of pass) {
    for (const [name, value] of filterValues(event, box.socket, nodeIds))
      filters.set(name, (filters.get(name) ?? 0n) | value);
  }
  const registers = filterRegisters(box).filter(({ name }) => filters.has(name));
  if (registers.length < filters.size)
    throw new HostError(`The filter registers of ${box.name} on socket ${box.socket} are out of reach.`);
  return [
    ...registers.map((register) => ({ register, value: filters.get(register.name) ?? 0n })),
    ...pass.map(({ event, counter }) => ({
      register: counterRegisters(box, counter).control,
      value: ENABLE | (counter === null ? 0n : event.control),
    })),
  ].map((write) => ({ step: "program", box, ...write }));
}

function resetWrites(box: Box, pass: Pass): Write[] {
  // On the HA and the iMC the reset bits are reserved, and the UBox has none.
  if (box.type.boxControl?.resets) return boxWrites("reset", box, FROZEN | RESET_COUNTERS);
  return pass.flatMap(({ counter }) =>
    counterRegisters(box, counter).value.map((register) => ({ step: "reset" as const, box, register, value: 0n })),
  );
}

function boxesIn(pass: Pass, { boxes }: UncoreLayout): [Box, Pass][] {
  return boxes.map((box): [Box, Pass] => [box, placedOn(box, pass)]).filter(([, placements]) => placements.length > 0);
}

/** Each step is done on all boxes before the next, so that they start as nearly together as they can. */
export function startWrites(pass: Pass, layout: UncoreLayout): Write[] {
  const boxes = boxesIn(pass, layout);
  return [
    ...boxes.flatMap(([box]) => boxWrites("freeze", box, FREEZABLE, FROZEN)),
    ...boxes.flatMap(([box, placements]) => programWrites(box, placements, layout)),
    ...boxes.flatMap(([box, placements]) => resetWrites(box, placements)),
    ...boxes.flatMap(([box]) => boxWrites("unfreeze", box, FREEZABLE)),
  ];
}

export function stopWrites(pass: Pass, layout: UncoreLayout): Write[] {
  return boxesIn(pass, layout).flatMap(([box, placements]) =>
    placements.map(({ counter }) => ({
      step: "stop" as const,
      box,
      register: counterRegisters(box, counter).control,
      value: 0n,
    })),
  );
}
