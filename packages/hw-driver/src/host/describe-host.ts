import type { Host } from "@pmon-bench/pmon-core";
import type { BackendName } from "../counting/backend.js";
import { diagnoseDirect } from "../direct/diagnose.js";
import { diagnoseMetrics, diagnoseUncore } from "../perf/diagnose.js";
import { type PerfHost, platformOf, readParanoid } from "../perf/perf-host.js";
import { readCpuQuota } from "./cgroups.js";
import { readDimmPeak } from "./dimms.js";
import { isVirtual, readProcessor } from "./processor.js";

/** The description of a host that goes into a run file. */
export function describeHost(host: PerfHost, backend: BackendName = "perf"): Host {
  const { files, topology } = host;
  const processor = readProcessor(files);
  const pmus = host.pmus.map(({ name }) => name);
  const balancing = files.number("proc/sys/kernel/numa_balancing");
  const hugePages = files.text("sys/kernel/mm/transparent_hugepage/enabled");
  const unsupportedMetrics = backend === "direct" ? [] : diagnoseMetrics(host);
  return {
    name: files.text("proc/sys/kernel/hostname") ?? null,
    kernel: files.text("proc/sys/kernel/osrelease") ?? null,
    processor,
    platform: platformOf(host),
    virtual: isVirtual(files),
    memoryBytes: files.meminfo("proc/meminfo").get("MemTotal") ?? null,
    // A hypervisor reports fictitious DIMMs.
    dimmPeak: isVirtual(files) ? undefined : readDimmPeak(files),
    topology,
    settings: {
      transparentHugePages: hugePages?.match(/\[(\w+)\]/)?.[1] ?? null,
      governor:
        files.text(`sys/devices/system/cpu/cpu${topology.allowedCpus[0] ?? 0}/cpufreq/scaling_governor`) ?? null,
      cpuQuota: readCpuQuota(files),
      numaBalancing: balancing === undefined ? null : balancing !== 0,
      perfEventParanoid: readParanoid(files) ?? null,
    },
    pmus,
    uncore: backend === "direct" ? diagnoseDirect(host) : diagnoseUncore(host),
    ...(unsupportedMetrics.length > 0 && { unsupportedMetrics }),
  };
}
