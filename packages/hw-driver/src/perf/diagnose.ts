import {
  type Capability,
  HostError,
  type ResolvedEvent,
  groupBy,
  isPerfEvent,
  isUncorePmu,
  matchPmus,
  planCounting,
  plural,
  pmuFamily,
  resolvePerfEvent,
  unique,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { type Obstacle, describeObstacle, whyAbsent, whyNoUncore } from "./absent-boxes.js";
import { hostVocabulary, unsupportedMetricsOf } from "./host-vocabulary.js";
import { NO_COUNTER_CODES, OpenError, isRefusal, openFailure, tryOpening } from "./open-failure.js";
import { PerfCounters } from "./perf-counters.js";
import { type PerfHost, readParanoid } from "./perf-host.js";
import type { Scope } from "./plan-counters.js";
import { hostBoxWarnings } from "./uneven-boxes.js";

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

const SOFTWARE_PMU = 1;

/** What keeps this user from every uncore counter, whichever the box. */
export function whyUncoreIsClosed(host: PerfHost): Obstacle | undefined {
  const none = whyNoUncore(host);
  if (none ?? !host.syscalls) return none;
  const { request, result } = tryOpening(host.syscalls, SOFTWARE_PMU, host.topology.cpus[0]?.id ?? 0);
  if (!isRefusal(result)) return undefined;
  const { reason, remedy } = openFailure(host.files, "the uncore's counters", request, result);
  return { detail: reason, remedy };
}

/** The first line of a reason is its cause, and the rest its remedy. */
function findingOf(reason: string): Finding {
  const [detail = "", ...remedy] = reason.split("\n");
  return missing(detail, remedy.join(" "));
}

function explainAbsentDram(host: PerfHost): Finding {
  const known = unsupportedMetricsOf(host).find(({ measures }) => measures?.startsWith("dram."));
  if (known) return findingOf(known.unsupported);
  const uncore = unique(host.pmus.map(({ name }) => pmuFamily(name))).filter(isUncorePmu);
  const isHidden = uncore.every((name) => name.startsWith("uncore_") && !/^uncore_(imc|type)/.test(name));
  if (isHidden) return { available: false, ...whyAbsent("uncore_imc", host) };
  return missing(
    `The kernel has uncore PMUs (${uncore.join(", ")}), but none that pmon knows as a memory controller.`,
    "A newer kernel may name them. `pmon stat` can still count their raw events.",
  );
}

/** Whether DRAM traffic can be counted, and if not, why and what to do. */
export function diagnoseUncore(host: PerfHost): Capability {
  const warnings = hostBoxWarnings(host);
  return { name: "Memory-controller counters", ...diagnoseDram(host), ...(warnings.length > 0 && { warnings }) };
}

function diagnoseDram(host: PerfHost): Finding {
  // Register definitions offer their metrics whatever the kernel has, so there the driver's aliases decide.
  const vocabulary = host.platform?.catalogue ? vocabularyOfServer({ pmus: host.pmus }) : hostVocabulary(host);
  const best = (quantity: string): string[] =>
    vocabulary.offered
      .filter(({ measures }) => measures === quantity)
      .map((metric) => metric.name)
      .slice(0, 1);
  const apart = [...best("dram.read"), ...best("dram.write")];
  const metrics = apart.length > 0 ? apart : best("dram.total");
  if (metrics.length === 0) return explainAbsentDram(host);
  const plan = planCounting({ events: [], metrics, multiplex: true }, vocabulary, []);
  const events = plan.events.filter(isPerfEvent);
  const boxes = unique(events.flatMap((event) => event.boxes.map(({ pmu }) => pmu)));
  const detail = [`${metrics.join(" and ")}, from ${plural(boxes.length, "PMU")}.`, ...plan.warnings].join(" ");
  return probe(host, events, { kind: "system" }, detail);
}

/** The platform's metrics that a host with some uncore PMUs cannot count, in one entry for each cause. */
export function diagnoseMetrics(host: PerfHost): Capability[] {
  if (whyNoUncore(host)) return [];
  const withoutBox = hostVocabulary(host).offered.flatMap(({ name, box }) =>
    box && matchPmus(box.pmu, host.pmus).length === 0
      ? { name, unsupported: describeObstacle(whyAbsent(box.pmu, host)) }
      : [],
  );
  const byCause = groupBy([...unsupportedMetricsOf(host), ...withoutBox], ({ unsupported }) => unsupported);
  return [...byCause].map(([reason, metrics]) => ({
    name: metrics.map(({ name }) => name).join(", "),
    ...findingOf(reason),
  }));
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
