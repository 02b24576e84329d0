import { inspectHost } from "@pmon-bench/hw-driver";
import {
  PLATFORMS,
  PmonError,
  chooseName,
  elementAt,
  eventNames,
  hex,
  hostMetrics,
  pmuFamily,
  resolvePerfEvent,
} from "@pmon-bench/pmon-core";
import { KERNELS } from "@pmon-bench/workloads";
import { builtInExperiments, loadExperiment } from "../experiment/load.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface ListOptions {
  json?: boolean;
}

interface Entry {
  name: string;
  description: string;
}

function hostEvents(): Entry[] {
  const { pmus } = inspectHost();
  return eventNames(pmus).map((name) => {
    try {
      const { boxes, unit } = resolvePerfEvent(name, pmus);
      const { pmu, config } = elementAt(boxes, 0);
      const description = `${pmuFamily(pmu)} event ${hex(config)}${unit ? `, in ${unit}` : ""}`;
      return { name, description, intelName: null, pmu: pmuFamily(pmu), config: hex(config) };
    } catch (error) {
      // Some aliases leave a field for the user to fill in.
      if (!(error instanceof PmonError)) throw error;
      return { name, description: error.message, intelName: null, pmu: null, config: null };
    }
  });
}

const SOURCES = {
  events: hostEvents,
  metrics: () =>
    hostMetrics(inspectHost().pmus).map((metric) => ({
      ...metric,
      description: `${metric.measures} = ${metric.formula}`,
    })),
  kernels: () => KERNELS.map(({ name, description }) => ({ name, description })),
  platforms: () => PLATFORMS.map(({ name, title }) => ({ name, description: title })),
  experiments: () => builtInExperiments().map((name) => ({ name, description: loadExperiment(name).description })),
} satisfies Record<string, () => Entry[]>;

/** The pattern's parts between stars must all appear, in order. */
function matches(text: string, pattern: string): boolean {
  let from = 0;
  return pattern.split("*").every((part) => {
    const at = text.indexOf(part, from);
    from = at + part.length;
    return at >= 0;
  });
}

export function list(kind: string, pattern: string | undefined, options: ListOptions): void {
  const source: () => Entry[] = SOURCES[chooseName("list", kind, Object.keys(SOURCES) as (keyof typeof SOURCES)[])];
  const entries = source().filter(({ name, description }) =>
    matches(`${name} ${description}`.toLowerCase(), pattern?.toLowerCase() ?? ""),
  );
  if (options.json) printJson(entries);
  else if (entries.length === 0) warn(`No ${kind} match "${pattern ?? ""}".`);
  else print(formatTable(entries.map(({ name, description }) => [name, description])));
}
