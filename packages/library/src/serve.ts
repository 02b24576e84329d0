import type { Control, HostOptions } from "@pmon-bench/engine";
import { ensureAddons } from "@pmon-bench/engine/addons";
import { type Target, openHost, targetOf } from "@pmon-bench/engine/counting";
import { Monitor, chooseMetrics } from "@pmon-bench/engine/monitor";
import { InputError, START_TIME_GAUGE, errorMessage, groupBy, unique } from "@pmon-bench/pmon-core";
import { type CharacterizationOptions, characterizationOf } from "./characterization.js";
import { counterSeries } from "./serve/counter-series.js";
import { listen, parseAddress } from "./serve/http-server.js";
import { capacitySeries, formulaSeries, verdictSeries } from "./serve/run-series.js";
import { seriesOf } from "./serve/series.js";

export interface ServeOptions extends HostOptions, CharacterizationOptions, Omit<Control, "onProgress"> {
  /** HOST:PORT, where port 0 takes a free one. The default is 127.0.0.1:9327. */
  listen?: string | undefined;
  /** Metrics, quantities or formulas. The default is every quantity that the host offers, less what failed in `run`. */
  metrics?: readonly string[] | undefined;
  /** Reads among all DRAM traffic, from 0 to 1, for the usable bandwidth and the latency. The default is the present share. */
  readShare?: number | undefined;
}

export interface Exporter {
  /** Where the metrics are. */
  url: string;
  /** The names of the metrics that are asked of the host, and of those that are left out because they failed. */
  metrics: string[];
  withheld: string[];
  /** Stops listening, drops the open connections and closes the counters. Aborting the signal does the same. */
  close(): Promise<void>;
}

/** Counts the whole system, and serves the counts to Prometheus until it is closed. */
export async function serve(options: ServeOptions = {}): Promise<Exporter> {
  const { backend = "auto", force, metrics = [], readShare, onNotice, signal } = options;
  const address = parseAddress(options.listen);
  if (readShare !== undefined && !(readShare > 0 && readShare <= 1))
    throw new InputError(`readShare cannot be ${readShare}. Give a number above 0 and up to 1.`);
  if (readShare !== undefined && options.run === undefined)
    throw new InputError("--read-share needs this server's loaded-latency curves. Give --run.");
  if (backend !== "model") ensureAddons(onNotice);
  const inspect = async (): Promise<Target> => targetOf(await openHost(options), { backend, force });
  const target = await inspect();
  const { run, capacity, warnings = [] } = characterizationOf(target.host, options) ?? {};
  const choice = chooseMetrics(target, metrics, run);
  for (const warning of [...warnings, ...choice.warnings]) onNotice?.(warning);
  // Only an exporter needs the Prometheus client, so other programs do not wait for it to load.
  const { CONTENT_TYPE, expose } = await import("./serve/exposition.js");
  signal?.throwIfAborted();

  const steady = [
    ...seriesOf(START_TIME_GAUGE, "When the counters were 0, in Unix time.", {}, Date.now() / 1000),
    ...[...groupBy(target.host.topology.cpus, ({ socket }) => socket)].flatMap(([socket, cpus]) =>
      seriesOf(
        "pmon_socket_numa_nodes",
        "A socket's NUMA nodes that have CPUs. With SNC or NPS there are several, and each has its own channels.",
        { socket },
        unique(cpus.map(({ node }) => node)).length,
      ),
    ),
    ...formulaSeries(choice),
    ...(run ? verdictSeries(choice) : []),
  ];
  const monitor = new Monitor(target, choice.counted, inspect, onNotice);
  const stated = { latencyNs: options.latencyNs, readShare };
  const scrape = async (): Promise<string> => {
    const { tallies, uncountedSeconds } = await monitor.sample();
    return expose([
      ...counterSeries(tallies),
      ...(capacity ? capacitySeries(capacity, tallies, stated) : []),
      ...seriesOf(
        "pmon_uncounted_seconds_total",
        "Time without counters, as while they are opened again after a CPU went offline.",
        {},
        uncountedSeconds,
      ),
      ...steady,
    ]);
  };
  const server = await listen(address, CONTENT_TYPE, scrape, (error) =>
    onNotice?.(`A scrape failed: ${errorMessage(error)}`),
  ).catch((error: unknown) => {
    monitor.close();
    throw error;
  });
  const abort = (): void => void close();
  const close = async (): Promise<void> => {
    signal?.removeEventListener("abort", abort);
    monitor.close();
    await server.close();
  };
  if (signal?.aborted) await close();
  signal?.throwIfAborted();
  signal?.addEventListener("abort", abort);
  const namesOf = (some: typeof choice.counted): string[] => some.map(({ name }) => name);
  return { url: server.url, metrics: namesOf(choice.counted), withheld: namesOf(choice.withheld), close };
}
