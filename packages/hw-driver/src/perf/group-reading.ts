// A group reads as the words [size, enabled, running, ...values], and a lone counter as [value, enabled, running].
import { type Count, HostError, elementAt } from "@pmon-bench/pmon-core";
import type { PlannedCounter } from "./plan-counters.js";

/** Counters that the kernel starts, stops and reads as one; the first is the leader. */
export interface CounterGroup {
  members: PlannedCounter[];
  fds: number[];
}

export const ENABLED_WORD = 1;
export const RUNNING_WORD = 2;

export function firstValueWord({ members }: CounterGroup): number {
  return elementAt(members, 0).target.followsChildren ? 0 : 3;
}

export function wordsOfGroup(group: CounterGroup): number {
  return Math.max(3, firstValueWord(group) + group.members.length);
}

/** `words` is null if the read gave fewer or more than the group has. */
export function countsOfGroup(group: CounterGroup, words: BigUint64Array | null): Count[] {
  const { pmu } = elementAt(group.members, 0).box;
  if (!words)
    throw new HostError(`The kernel dropped the counters of ${pmu}, perhaps as a CPU went offline. Count again.`);
  const enabledNs = `${words[ENABLED_WORD]}`;
  const runningNs = words[RUNNING_WORD] === words[ENABLED_WORD] ? enabledNs : `${words[RUNNING_WORD]}`;
  const first = firstValueWord(group);
  return group.members.map(({ event, cpu, socket }, index) => {
    return { event: event.name, pmu, cpu, socket, count: `${words[first + index]}`, enabledNs, runningNs };
  });
}
