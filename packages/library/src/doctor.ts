import { resolve } from "node:path";
import { type QpiLink, describeHost, diagnoseDirect, diagnoseOtherCounters, qpiLinksOf } from "@pmon-bench/hw-driver";
import type { Capability, Host } from "@pmon-bench/pmon-core";
import { type PlatformFlags, openHost } from "@pmon-bench/engine/counting";

export interface DoctorOptions extends PlatformFlags {
  /** Another host: a file from `captureHost`, or a folder that holds a copy of its `sys/` and `proc/`. */
  root?: string | undefined;
}

export interface Diagnosis {
  host: Host;
  /** Null unless the links' registers can be read. */
  qpiLinks: QpiLink[] | null;
  /** What can be counted, and for what cannot, the cause and the remedy. */
  checks: Capability[];
}

/** Describes a host and tries each kind of counter on it. It changes no setting. */
export async function doctor(options: DoctorOptions = {}): Promise<Diagnosis> {
  const perfHost = await openHost(options, resolve(options.root ?? "/"));
  const host = describeHost(perfHost);
  const direct = perfHost.platform?.catalogue && perfHost.files.isLive ? [diagnoseDirect(perfHost)] : [];
  const checks = [host.uncore, ...(host.unsupportedMetrics ?? []), ...direct, ...diagnoseOtherCounters(perfHost)];
  return { host, qpiLinks: qpiLinksOf(perfHost), checks };
}
