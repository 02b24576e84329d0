import { type Counters, HostError, type NodeIds, type Pass, type UncoreEvent } from "@pmon-bench/pmon-core";

export type BackendName = "perf" | "direct";

/** A way to count events that have register definitions. Its constructor refuses any that it would miscount. */
export interface UncoreBackend {
  readonly warnings: readonly string[];
  start(pass: Pass): Counters;
  close(): void;
}

export function checkProgrammable(
  { definition: { fullName, unprogrammable }, key, nodes }: UncoreEvent,
  nodeIds: NodeIds,
): void {
  if (unprogrammable) throw new HostError(`Cannot count ${fullName}. ${unprogrammable}`);
  if (nodes === "other_nodes" && nodeIds.size < 2)
    throw new HostError(`Cannot count ${key}: this host has one socket, so there are no other nodes.`);
}

export function absentBox({ definition: { fullName, box } }: UncoreEvent): HostError {
  return new HostError(
    `Cannot count ${fullName}: the ${box.name} boxes are absent, which says nothing about their traffic. ` +
      "Many BIOSes hide their PCI devices. Look there for a performance-monitoring option.",
  );
}

export function unreachableFilters({ key, definition: { box } }: UncoreEvent): HostError {
  return new HostError(
    `Cannot count ${key}: the ${box.name} filter registers are out of reach, so it would count other packets. ` +
      "They need PCI function 6 of each port, with extended configuration space. Look in the BIOS for a performance-monitoring option.",
  );
}
