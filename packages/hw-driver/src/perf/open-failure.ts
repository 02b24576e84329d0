import { getSystemErrorName } from "node:util";
import { HostError, withoutPassLabels } from "@pmon-bench/pmon-core";
import type { OpenRequest } from "../addon.js";
import type { SystemFiles } from "../host/system-files.js";
import { readParanoid } from "./perf-host.js";
import type { PerfSyscalls } from "./syscalls.js";

interface Explanation {
  reason: string;
  remedy: string;
}

/** The kernel would not open a counter. */
export class OpenError extends HostError {
  constructor(
    readonly reason: string,
    readonly remedy: string,
    /** Such as `ENOENT`. */
    readonly code: string,
  ) {
    super(`${reason}\n${remedy}`);
  }
}

/** The codes by which the kernel says that the host has no counter for an event. */
export const NO_COUNTER_CODES = ["ENOENT", "ENODEV", "EOPNOTSUPP", "ENOTSUP"];
const CAP_SYS_ADMIN = 21n;
const CAP_PERFMON = 38n;
/** Debian's kernels add a level above it, which is their default and admits only CAP_SYS_ADMIN. */
const HIGHEST_MAINLINE_PARANOID = 2;

export function isRefusal(result: number): boolean {
  return result < 0 && ["EACCES", "EPERM"].includes(getSystemErrorName(result));
}

/** Opens event 0 of a PMU on a CPU and closes it, without enabling it. */
export function tryOpening(
  syscalls: PerfSyscalls,
  type: number,
  cpu: number,
): { request: OpenRequest; result: number } {
  const event = { type, config: 0n, config1: 0n, config2: 0n, excludeUser: false, excludeKernel: false };
  const request = { ...event, pid: -1, cpu, groupFd: -1, disabled: true, readsGroup: false, followsChildren: false };
  const result = syscalls.open(request);
  if (result >= 0) syscalls.close(result);
  return { request, result };
}

/**
 * Older Intel drivers give all PMUs one cpumask, so only EINVAL shows that a socket lacks a box. Every box with general
 * counters takes event 0.
 */
export function lacksBox(syscalls: PerfSyscalls, type: number, cpu: number): boolean {
  const { result } = tryOpening(syscalls, type, cpu);
  return result < 0 && getSystemErrorName(result) === "EINVAL";
}

function explainRefusal(files: SystemFiles, request: OpenRequest, code: string): Explanation {
  const status = files.fields("proc/self/status");
  const capabilities = BigInt(`0x${status.get("CapEff") ?? "0"}`);
  const has = (capability: bigint): boolean => ((capabilities >> capability) & 1n) === 1n;
  if (code !== "EACCES" && status.get("Seccomp") === "2") {
    return {
      reason: `a system-call filter forbids perf_event_open (${code}), as most containers do`,
      remedy: "Start the container with `--cap-add PERFMON`, or run on the host.",
    };
  }
  const [needed, kind] =
    request.pid === -1 ? [0, "system-wide counters"] : request.excludeKernel ? [2, "counters"] : [1, "kernel events"];
  const paranoid = readParanoid(files);
  const lower = (level: number): string => `Run \`sudo sysctl kernel.perf_event_paranoid=${level}\``;
  if (paranoid !== undefined && paranoid > needed && !has(CAP_SYS_ADMIN)) {
    const isAboveMainline = paranoid > HIGHEST_MAINLINE_PARANOID;
    const grant = `${isAboveMainline ? `set it to ${HIGHEST_MAINLINE_PARANOID} and ` : ""}grant CAP_PERFMON`;
    if (!has(CAP_PERFMON))
      return {
        reason: `perf_event_paranoid is ${paranoid}, and ${kind} need ${needed} or less`,
        remedy: `${lower(needed)}${needed === HIGHEST_MAINLINE_PARANOID ? "" : `, or ${grant}`}.`,
      };
    if (isAboveMainline)
      return {
        reason: `perf_event_paranoid is ${paranoid}, at which this kernel does not accept CAP_PERFMON`,
        remedy: `${lower(HIGHEST_MAINLINE_PARANOID)}.`,
      };
  }
  return {
    reason: `the kernel refused (${code}), so a security module or a user namespace is in the way`,
    remedy: "Run as root outside any container, and look for the denial with `sudo dmesg`.",
  };
}

function explain(files: SystemFiles, request: OpenRequest, code: string): Explanation {
  if (NO_COUNTER_CODES.includes(code)) {
    return {
      reason: `this host has no counter for it (${code}), as is usual in virtual machines`,
      remedy: "`pmon doctor` shows what it can count.",
    };
  }
  switch (code) {
    case "EACCES":
    case "EPERM":
      return explainRefusal(files, request, code);
    case "EMFILE":
    case "ENFILE":
      // Node raises the soft limit to the hard one as it starts.
      return {
        reason: `there are no file descriptors left (${code}), and each event takes one on each box and socket`,
        remedy: "Raise the hard limit with `sudo prlimit --pid $$ --nofile=65536`, or count fewer events.",
      };
    case "ENOSYS":
      return {
        reason: "this kernel or sandbox has no perf_event",
        remedy: "Use a kernel built with CONFIG_PERF_EVENTS.",
      };
    case "EBUSY":
      return { reason: "another program holds the PMU", remedy: "Stop the other profiler, then try again." };
    default:
      return { reason: `the kernel rejected it (${code})`, remedy: "Check its terms against `pmon list events`." };
  }
}

export function openFailure(files: SystemFiles, eventName: string, request: OpenRequest, result: number): OpenError {
  const code = getSystemErrorName(result);
  const { reason, remedy } = explain(files, request, code);
  return new OpenError(`Cannot open ${withoutPassLabels(eventName)}: ${reason}.`, remedy, code);
}
