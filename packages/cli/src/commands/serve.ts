import type { HostOptions } from "@pmon-bench/library";
import * as library from "@pmon-bench/library/serve";
import { given, parseLatency, parseShare } from "../flags.js";
import { printJson, warn } from "../terminal/output.js";

export interface ServeFlags extends HostOptions {
  listen?: string;
  metric?: string[];
  run?: string;
  latency?: string;
  readShare?: string;
  json?: boolean;
}

const STOPPING = ["SIGTERM", "SIGINT", "SIGHUP"] as const;

/** Serves until a signal stops it, which is no failure. */
export async function serve(flags: ServeFlags): Promise<void> {
  let stop = (): void => undefined;
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  for (const signal of STOPPING) process.on(signal, stop);
  try {
    const exporter = await library.serve({
      ...flags,
      metrics: flags.metric,
      latencyNs: given(flags.latency, parseLatency),
      readShare: given(flags.readShare, (text) => parseShare("--read-share", text, 1)),
      onNotice: warn,
    });
    const { url, metrics, withheld } = exporter;
    if (flags.json) printJson({ url, metrics, withheld });
    else warn(`Serving ${url}`);
    await stopped;
    await exporter.close();
  } finally {
    for (const signal of STOPPING) process.off(signal, stop);
  }
}
