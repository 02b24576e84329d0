// A run that describes this very server, for the commands that watch it.
import {
  type SocketCapacity,
  cautionsOf,
  hardwareDifferences,
  socketCapacityOf,
  verdictsOf,
} from "@pmon-bench/analysis";
import { type PerfHost, describeHost, hasOfflineCpus, socketsOf } from "@pmon-bench/hw-driver";
import { CHANNEL_QUANTITIES, InputError, type Run, formatNumber } from "@pmon-bench/pmon-core";
import { type RunSource, loadRun } from "./files/load-runs.js";

export interface CharacterizationOptions {
  /** A run of this server, or of one with the same hardware. */
  run?: RunSource | undefined;
  /** The longest that a load may take. Without it, the usable bandwidth is the most that the run measured. */
  latencyNs?: number | undefined;
}

export interface Characterization {
  run: Run;
  capacity: SocketCapacity | undefined;
  warnings: string[];
}

const REMEDY = "Run `pmon run characterize --out DIR` on this server.";

function capacityWarnings(capacity: SocketCapacity, host: PerfHost, latencyNs: number | undefined): string[] {
  const [lowest = 1] = capacity.readShares;
  const percent = `${Math.round(100 * lowest)}%`;
  const uncovered = socketsOf(host).filter((socket) => !capacity.sockets.includes(socket));
  return [
    uncovered.length > 0 &&
      `No curve covers socket ${uncovered.join(", ")}, so its usable bandwidth is unknown. ${REMEDY}`,
    `The usable bandwidth is from the run's loaded-latency curves. ${capacity.scope}`,
    lowest > 0.5 &&
      `No curve has less than ${percent} reads, so with more writes the usable bandwidth is overstated, and the latency unknown. The characterize experiment measures from 50% up.`,
    capacity.at({}).usable === 0 &&
      `Even the idle latency exceeds ${formatNumber(latencyNs ?? NaN)} ns, so no bandwidth is usable. Give a larger --latency.`,
  ].filter((text) => typeof text === "string");
}

/** Undefined without a run. One that was not measured on hardware like this host's is refused. */
export function characterizationOf(
  host: PerfHost,
  { run: source, latencyNs }: CharacterizationOptions,
): Characterization | undefined {
  if (latencyNs !== undefined && !(latencyNs > 0))
    throw new InputError(`A latency cannot be ${latencyNs} ns. Give a number above 0.`);
  if (source === undefined) {
    if (latencyNs === undefined) return undefined;
    throw new InputError("--latency needs this server's loaded-latency curves. Give --run.");
  }
  const [name, run] = typeof source === "string" ? [source, loadRun(source)] : ["The run", source];
  if (run.source !== "measured")
    throw new InputError(`${name} is ${run.source}, so pmon cannot tell that it describes this server. ${REMEDY}`);
  const here = describeHost(host);
  const differences = hardwareDifferences(run.host, here, hasOfflineCpus(host.files));
  if (differences.length > 0)
    throw new InputError(
      `${name} was measured on different hardware, so its verdicts and curves do not hold here.\n${differences.map((text) => `  ${text}\n`).join("")}${REMEDY}`,
    );
  const capacity = socketCapacityOf(run, latencyNs);
  const noCurves = `${name} has no loaded-latency curve in which whole sockets load their own DRAM, so the usable bandwidth is unknown. ${REMEDY}`;
  if (!capacity && latencyNs !== undefined) throw new InputError(noCurves);
  const warnings = [
    ...(run.host.name === here.name
      ? []
      : [
          `${name} was measured on ${run.host.name ?? "another server"}, which has the same hardware. Its BIOS settings may differ.`,
        ]),
    ...(run.host.kernel === here.kernel
      ? []
      : [
          `${name} was measured under Linux ${run.host.kernel ?? "of another version"}, whose uncore driver may count otherwise.`,
        ]),
    ...(capacity ? [...capacityWarnings(capacity, host, latencyNs), ...cautionsOf(run)] : [noCurves]),
  ];
  return { run, capacity, warnings };
}

/** For a caller that draws DRAM traffic whatever the verdicts are. */
export function failedDramWarnings(run: Run): string[] {
  return verdictsOf(run)
    .filter(({ quantity, verdict }) => verdict === "fail" && CHANNEL_QUANTITIES.includes(quantity))
    .map(({ metric, quantity }) => `${metric} failed as ${quantity} in the run, so what is counted with it is wrong.`);
}
