export interface GenericEvent {
  pmu: "hardware" | "software";
  type: number;
  config: bigint;
  unit: string | null;
  /** It happens inside the kernel, so a count restricted to user code would always be 0. */
  kernelOnly: boolean;
}

const hardware = (config: bigint): GenericEvent => ({
  pmu: "hardware",
  type: 0,
  config,
  unit: null,
  kernelOnly: false,
});
const software = (config: bigint, rest: Partial<GenericEvent> = {}): GenericEvent => ({
  ...hardware(config),
  pmu: "software",
  type: 1,
  ...rest,
});

/** The events whose numbers <linux/perf_event.h> fixes, under perf's names. They have no entry in sysfs. */
export const GENERIC_EVENTS: ReadonlyMap<string, GenericEvent> = new Map([
  ["cycles", hardware(0n)],
  ["cpu-cycles", hardware(0n)],
  ["instructions", hardware(1n)],
  ["cache-references", hardware(2n)],
  ["cache-misses", hardware(3n)],
  ["branches", hardware(4n)],
  ["branch-misses", hardware(5n)],
  ["ref-cycles", hardware(9n)],
  ["cpu-clock", software(0n, { unit: "ns" })],
  ["task-clock", software(1n, { unit: "ns" })],
  ["page-faults", software(2n)],
  ["faults", software(2n)],
  ["context-switches", software(3n, { kernelOnly: true })],
  ["cs", software(3n, { kernelOnly: true })],
  ["cpu-migrations", software(4n, { kernelOnly: true })],
  ["minor-faults", software(5n)],
  ["major-faults", software(6n)],
]);
