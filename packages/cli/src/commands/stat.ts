import { countWithOutput } from "@pmon-bench/engine/count";
import { parseNumber } from "@pmon-bench/engine/values";
import type { HostOptions, OutputOptions } from "@pmon-bench/library";
import { prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { InputError } from "@pmon-bench/pmon-core";
import { given, parseLatency } from "../flags.js";
import { type Child, inForeground, startChild } from "../stat/child.js";
import { type Writer, csvWriter, jsonWriter, tableWriter } from "../stat/writers.js";
import { warn } from "../terminal/output.js";

export interface StatFlags extends HostOptions, OutputOptions {
  event?: string[];
  metric?: string[];
  interval?: string;
  allCpus?: boolean;
  perBox?: boolean;
  dryRun?: boolean;
  platform?: string;
  run?: string;
  latency?: string;
  live?: boolean;
  csv?: boolean;
  json?: boolean;
}

async function writerFor(flags: StatFlags): Promise<Writer> {
  const { json, csv, interval, live, run, latency } = flags;
  const { isTTY, columns } = process.stdout;
  const ownsScreen = isTTY && columns > 0 && process.env.TERM !== "dumb" && inForeground();
  if (!json && !csv && interval !== undefined && live && ownsScreen) {
    const { liveWriter } = await import("../stat/live-writer.js");
    return liveWriter({ ...flags, latencyNs: given(latency, parseLatency) });
  }
  if ((run ?? latency) !== undefined) warn("--run and --latency are for the live view, which needs -I and a terminal.");
  return json ? jsonWriter() : csv ? csvWriter() : tableWriter();
}

async function countCommand(
  command: readonly string[],
  intervalMs: number | undefined,
  flags: StatFlags,
): Promise<number> {
  const { out } = flags;
  const writer = await writerFor(flags);
  const shown = new Set<string>();
  let child: Child | undefined;
  const {
    result: exitCode,
    seconds,
    values,
    passes,
    run,
    ...counted
  } = await countWithOutput(
    () => (child = startChild(command, Boolean(flags.json ?? flags.csv))).ended,
    {
      ...flags,
      events: flags.event,
      metrics: flags.metric,
      scope: flags.allCpus ? "system" : "children",
      intervalMs,
      withBoxes: writer.withBoxes,
      recordAs: given(out, () => command.join(" ")),
      onStart: () => given(out, (folder) => prepareOutputFolder(folder, flags.overwrite)),
      onInterval: (interval) => writer.interval(interval),
      onNotice(message) {
        shown.add(message);
        warn(message);
      },
    },
    writer.output,
  ).finally(() => {
    writer.close?.();
    child?.stop();
  });
  const warnings = [...counted.warnings, ...(exitCode === 0 ? [] : [`The command ended with exit code ${exitCode}.`])];
  writer.finish({ seconds, values, passes, exitCode, warnings });
  warnings.filter((warning) => !shown.has(warning)).forEach(warn);
  if (run && out !== undefined) {
    const { saveRun } = await import("@pmon-bench/library/files/save-run");
    const { reportFile } = await saveRun({ ...run, steps: run.steps.map((step) => ({ ...step, warnings })) }, out, {
      overwrite: true,
    });
    warn(`Report: ${reportFile}`);
  }
  return exitCode;
}

/** Returns the command's own exit code, as perf and time do. */
export async function stat(command: readonly string[], flags: StatFlags): Promise<number> {
  const intervalMs = given(flags.interval, (text) => parseNumber("-I", text, { least: 1, most: 86_400_000 }));
  if (flags.dryRun) {
    const [{ planCounters }, { printDryRun }] = await Promise.all([
      import("@pmon-bench/library/dry-run"),
      import("../stat/dry-run.js"),
    ]);
    printDryRun(await planCounters({ ...flags, events: flags.event, metrics: flags.metric }), flags.json ?? false);
    return 0;
  }
  if (command.length === 0) throw new InputError("Give a command to count after --, such as `pmon stat -- sleep 1`.");
  if (flags.platform !== undefined)
    throw new InputError("--platform is for --dry-run. Real counting always uses this host's platform.");
  return countCommand(command, intervalMs, flags);
}
