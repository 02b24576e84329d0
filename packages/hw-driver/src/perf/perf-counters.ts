import { type Count, type Counters, HostError, type ResolvedEvent, elementAt, groupBy } from "@pmon-bench/pmon-core";
import type { OpenRequest } from "../addon.js";
import { type CounterGroup, countsOfGroup, wordsOfGroup } from "./group-reading.js";
import { OpenError, isRefusal, lacksBox, openFailure } from "./open-failure.js";
import type { PerfHost } from "./perf-host.js";
import { type PlannedCounter, type Scope, planCounters } from "./plan-counters.js";
import type { PerfSyscalls } from "./syscalls.js";

/** AMD's drivers accept a group that can never fit, and then it never runs. No box there has fewer than four. */
const LARGEST_GROUP = 4;

interface Rejection {
  counter: PlannedCounter;
  error: OpenError;
}

export class PerfCounters implements Counters {
  /** Events that count user code only, because this user may not watch the kernel. */
  readonly userOnly = new Set<string>();
  readonly #groups: CounterGroup[] = [];
  readonly #anchors: number[] = [];
  readonly #syscalls: PerfSyscalls;
  readonly #words = new BigUint64Array(3 + LARGEST_GROUP);

  /** Opens and starts the events on all their boxes. */
  constructor(
    private readonly host: PerfHost,
    events: readonly ResolvedEvent[],
    scope: Scope,
  ) {
    if (!host.syscalls)
      throw new HostError(`${host.files.root} is a copy of a host's files. Count on that host itself.`);
    this.#syscalls = host.syscalls;
    const planned = planCounters(events, scope, host);
    try {
      const rejections: Rejection[] = [];
      for (const together of groupBy(planned, ({ box, target }) => `${box.pmu} ${target.pid} ${target.cpu}`).values()) {
        rejections.push(...this.#openGroups(together));
        this.#anchor(elementAt(together, 0));
      }
      this.#checkAbsent(rejections);
      for (const group of this.#groups) this.#start(group);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #request({ event, box, target }: PlannedCounter, groupFd: number): OpenRequest {
    const { type, config, config1, config2 } = box;
    return {
      type,
      config,
      config1,
      config2,
      ...target,
      groupFd,
      disabled: groupFd === -1,
      // Older kernels cannot read a group that children inherit.
      readsGroup: !target.followsChildren,
      excludeUser: event.excludeUser,
      excludeKernel: event.excludeKernel || this.userOnly.has(event.name),
    };
  }

  #openLeader(counter: PlannedCounter): number {
    const { event, box, target } = counter;
    let fd = this.#syscalls.open(this.#request(counter, -1));
    if (isRefusal(fd) && target.pid !== -1 && !event.kernelOnly && !event.excludeUser && !event.excludeKernel) {
      this.userOnly.add(event.name);
      fd = this.#syscalls.open(this.#request(counter, -1));
    }
    if (fd < 0) throw openFailure(this.host.files, `${event.name} on ${box.pmu}`, this.#request(counter, -1), fd);
    return fd;
  }

  /** A counter that its group has no room for leads a new one, and the kernel then multiplexes the groups. */
  #openGroups(counters: readonly PlannedCounter[]): Rejection[] {
    const rejections: Rejection[] = [];
    let group: CounterGroup | undefined;
    for (const counter of counters) {
      const open = group && group.fds.length < LARGEST_GROUP && !counter.target.followsChildren ? group : undefined;
      const fd = open ? this.#syscalls.open(this.#request(counter, elementAt(open.fds, 0))) : -1;
      if (open && fd >= 0) {
        open.members.push(counter);
        open.fds.push(fd);
        continue;
      }
      try {
        group = { members: [counter], fds: [this.#openLeader(counter)] };
        this.#groups.push(group);
      } catch (error) {
        if (!(error instanceof OpenError && error.code === "EINVAL" && counter.box.cpumask)) throw error;
        rejections.push({ counter, error });
      }
    }
    return rejections;
  }

  /**
   * EINVAL means a bad encoding, or that the socket lacks the box. The box is absent if its PMU took the same event on
   * another CPU, or if it takes no event at all while another PMU took this one.
   */
  #checkAbsent(rejections: readonly Rejection[]): void {
    const opened = groupBy(
      this.#groups.flatMap(({ members }) => members),
      ({ event }) => event.name,
    );
    for (const {
      counter: { event, box, target },
      error,
    } of rejections) {
      const elsewhere = opened.get(event.name);
      if (!elsewhere) throw error;
      if (!elsewhere.some((other) => other.box.pmu === box.pmu) && !lacksBox(this.#syscalls, box.type, target.cpu))
        throw error;
    }
  }

  /**
   * When a child inherits all of a thread's counters, Linux may swap the two sets. Ours would then end with that child, and
   * later children would count 0. One counter that is not inherited, and never runs, prevents the swap.
   */
  #anchor(counter: PlannedCounter): void {
    if (counter.target.followsChildren)
      this.#anchors.push(this.#openLeader({ ...counter, target: { ...counter.target, followsChildren: false } }));
  }

  #start({ members, fds }: CounterGroup): void {
    const leader = elementAt(members, 0);
    const result = leader.target.followsChildren ? 0 : this.#syscalls.enable(elementAt(fds, 0));
    if (result < 0) throw openFailure(this.host.files, leader.event.name, this.#request(leader, -1), result);
  }

  /** The groups in the order of `read`, if native code can read their descriptors. */
  get realGroups(): readonly CounterGroup[] | undefined {
    return this.#syscalls.hasRealDescriptors ? this.#groups : undefined;
  }

  read(): Count[] {
    const counts: Count[] = [];
    for (const group of this.#groups) {
      const isWhole = this.#syscalls.read(elementAt(group.fds, 0), this.#words) === 8 * wordsOfGroup(group);
      counts.push(...countsOfGroup(group, isWhole ? this.#words : null));
    }
    return counts;
  }

  close(): void {
    const counting = this.#groups.splice(0).flatMap(({ fds }) => fds);
    for (const fd of [...counting, ...this.#anchors.splice(0)]) this.#syscalls.close(fd);
  }
}
