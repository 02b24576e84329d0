import type { Run, Step } from "@pmon-bench/pmon-core";
import {
  type Failure,
  bandwidthSets,
  failuresOf,
  failuresOfStep,
  latencySteps,
  tablesOf,
  verdictsOf,
} from "@pmon-bench/analysis";
import { type Page, type Section, drawPage } from "./page/page.js";
import { table } from "./page/parts.js";
import { bandwidthSection } from "./sections/bandwidth.js";
import { benchmarkSections } from "./sections/benchmarks.js";
import { channelsSection } from "./sections/channels.js";
import { coreToCoreSection } from "./sections/core-to-core.js";
import { countersSection } from "./sections/counters.js";
import { demandSection } from "./sections/demand.js";
import { dmaSection } from "./sections/dma.js";
import { failureNotice } from "./sections/failures.js";
import { latencySection } from "./sections/latency.js";
import { loadedSection, mixesSection, parallelismSection } from "./sections/loaded.js";
import { methodSection } from "./sections/method.js";
import { numaSection } from "./sections/numa.js";
import { overview } from "./sections/overview.js";
import { plannerSection } from "./sections/planner.js";
import { publishedSection } from "./sections/published.js";
import { recordingSection } from "./sections/recording.js";
import { topologySection } from "./sections/topology.js";
import { validationSection } from "./sections/validation.js";

/** A type of step that is not listed here gets a section with its plain table, if it has one. */
function stepSection(step: Step, run: Run): Section | undefined {
  switch (step.type) {
    case "numa":
      return { title: "NUMA", content: numaSection(step, run) };
    case "mixes":
      return { title: "Peak bandwidth by mix", content: mixesSection(step, run) };
    case "loaded-latency":
      return { title: "Loaded latency", content: loadedSection(step, run) };
    case "parallelism":
      return { title: "Memory-level parallelism", content: parallelismSection(step, run) };
    case "core-to-core":
      return { title: "Cache to cache", content: coreToCoreSection(step, run) };
    case "dma":
      return { title: "DMA", content: dmaSection(step, run) };
    case "recording":
      return { title: "Recording", content: recordingSection(step) };
    case "counters":
      return { title: "Counters", content: countersSection(step) };
    case "benchmark":
      return undefined;
    default:
      return tablesOf(step, run).map(({ title, headings, rows }) => ({ title, content: table(headings, rows) }))[0];
  }
}

/** The page depends only on the run, so it can be drawn again later or on another machine. */
export function drawRun(run: Run): Promise<Page> {
  const missing = (failures: readonly Failure[]): Section["content"] => failureNotice("Missing here", failures);
  const of = (experiment: string, failures: readonly Failure[], { title, content }: Section): Section => ({
    title: run.experiments.length > 1 ? `${title} (${experiment})` : title,
    content: [missing(failures), content],
  });
  const validation = { title: "Counted against expected", content: validationSection(run) };
  const isValidationOnly = run.steps.every(({ type }) => type === "validation" || type === "skipped");
  const sections: Section[] = [
    ...(isValidationOnly ? [validation] : []),
    { title: "Demand over time", content: demandSection(run) },
    { title: "Beside published results", content: publishedSection(run) },
    { title: "Topology", content: topologySection(run) },
    ...latencySteps(run).map((step) =>
      of(step.experiment, failuresOfStep(step), {
        title: "Latency and cache levels",
        content: latencySection(step.points, run.host.topology),
      }),
    ),
    ...bandwidthSets(run).map(({ experiment, points }) => {
      const failures = failuresOf(run, "bandwidth").filter((failure) => failure.experiment === experiment);
      return of(experiment, failures, { title: "Bandwidth", content: bandwidthSection(points, failures.length > 0) });
    }),
    ...run.steps.flatMap((step) => {
      const section = stepSection(step, run);
      return section ? of(step.experiment, failuresOfStep(step), section) : [];
    }),
    ...benchmarkSections(run),
    { title: "Capacity", content: plannerSection(run) },
    { title: "Traffic by channel", content: channelsSection(run) },
    ...(isValidationOnly ? [] : [validation]),
    { title: "Method", content: methodSection(run) },
  ];
  const header = overview(run, verdictsOf(run));
  return drawPage(
    run.host.name ?? "Memory system",
    run.source === "simulated",
    header,
    sections.filter(({ content }) => content),
  );
}

export async function renderReport(run: Run): Promise<string> {
  return (await drawRun(run)).html;
}
