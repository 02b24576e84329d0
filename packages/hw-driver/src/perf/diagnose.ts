import {
  type Capability,
  HostError,
  type ResolvedEvent,
  isPerfEvent,
  isUncorePmu,
  planCounting,
  plural,
  pmuFamily,
  resolvePerfEvent,
  unique,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { isVirtual, readProcessor } from "../host/processor.js";
import { NO_COUNTER_CODES, OpenError } from "./open-failure.js";
import { PerfCounters } from "./perf-counters.js";
import { type PerfHost, hostVocabulary, readParanoid } from "./perf-host.js";
import type { Scope } from "./plan-counters.js";

type Finding = Omit<Capability, "name">;

const missing = (detail: string, remedy: string): Finding => ({ available: false, detail, remedy });

/** Opens the events to see whether it can. `ifAbsent` replaces the remedy where the host has no such counter. */
function probe(
  host: PerfHost,
  events: readonly ResolvedEvent[],
  scope: Scope,
  detail: string,
  ifAbsent?: string,
): Finding {
  if (!host.syscalls) {
    const paranoid = readParanoid(host.files) ?? 0;
    const remedy =
      scope.kind === "system" && paranoid > 0 ? "Without root, run `sudo sysctl kernel.perf_event_paranoid=0`." : null;
    return { available: true, detail: `${detail} Not opened, as these files are a copy.`, remedy };
  }
  try {
    new PerfCounters(host, events, scope).close();
    return { available: true, detail, remedy: null };
  } catch (error) {
    if (error instanceof OpenError)
      return missing(error.reason, (NO_COUNTER_CODES.includes(error.code) ? ifAbsent : undefined) ?? error.remedy);
    if (error instanceof HostError) return { available: false, detail: error.message, remedy: null };
    throw error;
  }
}

function explainAbsentUncore({ files, pmus, platform }: PerfHost): Finding {
  if (pmus.length === 0) {
    return files.isLive
      ? missing(
          "The kernel lists no PMUs at all in /sys/bus/event_source/devices.",
          "Mount /sys, and use a kernel built with CONFIG_PERF_EVENTS.",
        )
      : missing(
          "This copy lists no PMUs.",
          "Include sys/bus/event_source/devices in the copy, or run `pmon doctor` on the host.",
        );
  }
  const uncore = unique(pmus.map(({ name }) => pmuFamily(name))).filter(isUncorePmu);
  if (uncore.length === 0 && isVirtual(files)) {
    return missing(
      "This is a virtual machine, and its hypervisor does not pass the uncore counters through.",
      "Run on bare metal, or on a cloud's metal instance. No setting inside the guest brings them back.",
    );
  }
  const processor = readProcessor(files);
  const driver =
    processor.vendor === "GenuineIntel"
      ? "intel_uncore"
      : processor.vendor === "AuthenticAMD"
        ? "amd_uncore"
        : undefined;
  if (uncore.length === 0) {
    const name = platform?.title ?? "this processor";
    return missing(
      "The kernel has no uncore PMUs: their driver is not loaded, or is older than the processor.",
      driver
        ? `Run \`sudo modprobe ${driver}\`. If that adds none, use a kernel that knows ${name}.`
        : "Load the vendor's PMU driver.",
    );
  }
  const detail = `The kernel has uncore PMUs (${uncore.join(", ")}), but none that pmon knows as a memory controller.`;
  if (driver === "intel_uncore" && !uncore.some((name) => /^uncore_(imc|type)/.test(name))) {
    return missing(
      detail,
      "The BIOS may hide the memory controller's PCI devices. Look there for a performance-monitoring option.",
    );
  }
  return missing(detail, "A newer kernel may name them. Their raw events can still be counted with `pmon stat -e`.");
}

/** Whether DRAM traffic can be counted, and if not, why and what to do. */
export function diagnoseUncore(host: PerfHost): Capability {
  const name = "Memory-controller counters";
  // Register definitions offer their metrics whatever the kernel has, so there the driver's aliases decide.
  const vocabulary = host.platform?.catalogue ? vocabularyOfServer({ pmus: host.pmus }) : hostVocabulary(host);
  const best = (quantity: string): string[] =>
    vocabulary.offered
      .filter(({ measures }) => measures === quantity)
      .map((metric) => metric.name)
      .slice(0, 1);
  const apart = [...best("dram.read"), ...best("dram.write")];
  const metrics = apart.length > 0 ? apart : best("dram.total");
  if (metrics.length === 0) return { name, ...explainAbsentUncore(host) };
  const plan = planCounting({ events: [], metrics, multiplex: true }, vocabulary, []);
  const events = plan.events.filter(isPerfEvent);
  const boxes = unique(events.flatMap((event) => event.boxes.map(({ pmu }) => pmu)));
  const detail = [`${metrics.join(" and ")}, from ${plural(boxes.length, "PMU")}.`, ...plan.warnings].join(" ");
  return { name, ...probe(host, events, { kind: "system" }, detail) };
}

/** The kinds of counting beside the uncore. A copy of a host's files says nothing about them. */
export function diagnoseOtherCounters(host: PerfHost): Capability[] {
  if (!host.syscalls) return [];
  const program: Scope = { kind: "children" };
  const named = (event: string): ResolvedEvent[] => [resolvePerfEvent(event, host.pmus)];
  const core = probe(
    host,
    named("instructions"),
    program,
    "Cycles, instructions and cache misses.",
    "Nothing in `pmon run` needs them.",
  );
  return [
    { name: "System-wide counting", ...probe(host, named("cpu-clock"), { kind: "system" }, "Permitted.") },
    {
      name: "Software events",
      ...probe(host, named("page-faults"), program, "Page faults and CPU time of a program."),
    },
    { name: "Core counters", ...core },
  ];
}
