import * as library from "@pmon-bench/library/list";
import { chooseName } from "@pmon-bench/pmon-core";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface ListOptions extends Omit<library.ListOptions, "pattern"> {
  json?: boolean;
}

const LISTS = {
  events: library.listEvents,
  metrics: library.listMetrics,
  kernels: library.listKernels,
  platforms: library.listPlatforms,
  faults: library.listFaults,
  experiments: library.listExperiments,
};

function rowOf({ name, description, notes = [] }: library.Entry): string[] {
  return [name, [description, ...notes].filter(Boolean).join("\n")];
}

export async function list(name: string, pattern: string | undefined, options: ListOptions): Promise<void> {
  const kind = chooseName("list", name, Object.keys(LISTS) as (keyof typeof LISTS)[]);
  const entries: library.Entry[] = await LISTS[kind]({ ...options, pattern });
  const isOfHost = (kind === "events" || kind === "metrics") && options.platform === undefined;
  const hint = isOfHost ? " For another server's, add --platform; `pmon list platforms` has the names." : "";
  if (options.json) printJson(entries.map((entry) => ({ ...entry, notes: undefined })));
  else if (entries.length > 0) print(formatTable(entries.map(rowOf)));
  else warn(`No ${kind} match "${pattern ?? ""}".${hint}`);
}
