// Says whether a server's bandwidth is normal for its class of processor.
import { type Run, findPlatform, formatRate, plural } from "@pmon-bench/pmon-core";
import { LEAST_BYTES_PER_SECOND_PER_CORE, LEAST_SHARE, LEAST_SHARE_OF_ANY, MOST_SHARE } from "./classes.js";
import type { BandwidthReading, Readings } from "./readings.js";
import { type Peak, type Server, possiblePeaks } from "./server.js";

export interface BandwidthJudgement {
  outcome: "normal" | "low" | "above peak" | "unknown";
  /** The figure, its share of the peak and the reason for the outcome. */
  text: string;
  peak?: Peak;
  /** The shares of the peak that a healthy server of this class reaches with this traffic. */
  healthyShare?: { low: number; high: number };
}

type Ruling = Pick<BandwidthJudgement, "outcome"> & { reason: string; least: number };

/** Turning the bus round for writes costs a triad this much of what reads reach. */
const TRIAD_TO_READS = 0.85;
/** With write-allocate, three of the four lines that a triad moves are counted. */
const COUNTED_OF_TRIAD = 0.75;
/** Many models, and most boards with two DIMMs per channel, run one speed grade below the platform's best. */
const ONE_GRADE_SLOWER = 0.9;

export const formatShare = (share: number): string => `${Math.round(100 * share)}%`;

export function nameOfClass({ platform }: Server): string | undefined {
  const known = findPlatform(platform);
  return known?.codeName ?? known?.title;
}

/** What the cores alone are sure to read, whatever the DIMMs could give. */
function coreLimit({ processorClass, sockets = 1, fewestCores, fewestDies }: Server): [number, string] | undefined {
  if (fewestCores === undefined) return undefined;
  const byCores = sockets * fewestCores * LEAST_BYTES_PER_SECOND_PER_CORE;
  const byDies = sockets * (fewestDies ?? Infinity) * (processorClass?.dies?.leastBytesPerSecond ?? Infinity);
  return byDies < byCores ? [byDies, "few core dies (CCDs)"] : [byCores, "few cores"];
}

/** The reasons why a shortfall may be no fault, which the run cannot rule out. */
function doubtAbout(reading: BandwidthReading, server: Server, peak: Peak, floor: number): string | undefined {
  const { bytesPerSecond, threads, mayHideReads } = reading;
  const { processorClass, sockets, coresPerSocket, fewestCores } = server;
  const cores = (sockets ?? NaN) * (coresPerSocket ?? NaN);
  const perThread = LEAST_BYTES_PER_SECOND_PER_CORE * (mayHideReads ? COUNTED_OF_TRIAD * TRIAD_TO_READS : 1);
  if (threads !== undefined && (threads < cores || (Number.isNaN(cores) && bytesPerSecond >= threads * perThread)))
    return `${plural(threads, "thread")} may be too few to fill the channels. Run it on all cores, or give --cores if these are all.`;
  if (mayHideReads && bytesPerSecond >= COUNTED_OF_TRIAD * floor)
    return "That is low for non-temporal stores, but normal for ordinary ones, whose write-allocate reads the figure leaves out. A read-only test would tell.";
  if (!processorClass && bytesPerSecond >= LEAST_SHARE_OF_ANY * peak.bytesPerSecond)
    return "That is normal for a processor with few cores or core dies, and low for a large one. This one's class is not known.";
  if (processorClass?.dies && fewestCores === undefined)
    return "That is normal for an EPYC with few core dies (CCDs), and low for a large one. Give --processor.";
  return undefined;
}

function rule(reading: BandwidthReading, isTriad: boolean, server: Server, peak: Peak): Ruling {
  const { bytesPerSecond, mayHideReads } = reading;
  const ofTraffic = isTriad ? TRIAD_TO_READS : 1;
  const least =
    (server.processorClass?.leastShare ?? LEAST_SHARE) * ofTraffic * (peak.isInferred ? ONE_GRADE_SLOWER : 1);
  const floor = least * peak.bytesPerSecond;
  const range = `A healthy ${server.processorClass ? (nameOfClass(server) ?? "") : "large"} server reaches ${formatShare(least)} to ${formatShare(MOST_SHARE)}.`;
  if (bytesPerSecond >= floor) return { outcome: "normal", reason: range, least };

  const [limit = Infinity, limiter = ""] = coreLimit(server) ?? [];
  const mostOfSocket = findPlatform(server.platform)?.peaks?.["dram.read"]?.bytesPerSecond ?? Infinity;
  // Few cores do not explain a peak that the sockets cannot have. The peak is then the thing to check.
  const isPeakPossible = peak.bytesPerSecond <= 1.01 * (server.sockets ?? Infinity) * mostOfSocket;
  const coreFloor = limit * ofTraffic * (mayHideReads ? COUNTED_OF_TRIAD : 1);
  if (isPeakPossible && limit * ofTraffic < floor && bytesPerSecond >= coreFloor)
    return {
      outcome: "normal",
      reason: `A processor with so ${limiter} cannot fill its channels, and is healthy from ${formatRate(coreFloor)} up.`,
      least: coreFloor / peak.bytesPerSecond,
    };
  const doubt = doubtAbout(reading, server, peak, floor);
  if (doubt !== undefined) return { outcome: "unknown", reason: `${range} ${doubt}`, least };
  const fewCores = isPeakPossible && coreFloor < floor && limit * ofTraffic < floor;
  return {
    outcome: "low",
    reason: fewCores ? `Even with so ${limiter}, a healthy server reaches ${formatRate(coreFloor)}.` : range,
    least: fewCores ? coreFloor / peak.bytesPerSecond : least,
  };
}

function whyNoPeak({ host, source }: Run, { platform, sockets, layouts }: Server): string {
  if (host.virtual) return "A virtual machine has an unknown part of its host's channels, so this cannot be judged.";
  const peak = "--dimm-peak, such as 16xDDR5-4800";
  if (source !== "imported") return `The DIMMs' peak is not known. Run as root, or give ${peak}.`;
  if (platform === null && host.processor.name === null)
    return `The file does not say which server it is from. Give --processor, such as "Xeon Gold 6430", and if you can ${peak}.`;
  if (platform === null) return `pmon does not know this processor's platform. Give --platform or ${peak}.`;
  return `The DIMMs' peak is not known. Give ${sockets === undefined && layouts.length > 0 ? "--sockets or " : ""}${peak}.`;
}

export function judgeBandwidth(run: Run, { reads, triad }: Readings, server: Server): BandwidthJudgement {
  const reading = reads ?? triad;
  if (!reading)
    return { outcome: "unknown", text: "This run has no read or triad bandwidth of all cores on their local DRAM." };
  const { bytesPerSecond, method } = reading;
  const figure = `${reads ? "Reads" : "The triad"} reached ${formatRate(bytesPerSecond)} (${method})`;
  const beside = ({ bytesPerSecond: most, basis }: Peak): string =>
    `${figure}, which is ${formatShare(bytesPerSecond / most)} of ${formatRate(most)} (${basis}).`;

  const peaks = possiblePeaks(server, run.host.virtual);
  const largest = peaks.at(-1);
  if (!largest) return { outcome: "unknown", text: `${figure}. ${whyNoPeak(run, server)}` };
  const peak = peaks.find((candidate) => bytesPerSecond <= candidate.bytesPerSecond);
  if (!peak)
    return {
      outcome: largest.isInferred ? "unknown" : "above peak",
      text: `${beside(largest)} No DRAM can exceed its peak, so either caches or HBM served a part of the traffic, or the server has more channels. ${largest.isInferred ? "Give --dimm-peak." : "Check that the peak is of all sockets."}`,
      peak: largest,
    };

  const { outcome, reason, least } = rule(reading, !reads, server, peak);
  const healthyShare = { low: least, high: MOST_SHARE };
  // Without the model's name, a part with more channels may pass for a sound one with fewer.
  const larger = peaks[peaks.indexOf(peak) + 1];
  if (outcome === "normal" && run.host.processor.name === null && larger)
    if (rule(reading, !reads, server, larger).outcome !== "normal")
      return {
        outcome: "unknown",
        text: `${beside(peak)} That is normal, unless it is a model with a peak of ${formatRate(larger.bytesPerSecond)}. Give --processor or --dimm-peak.`,
        peak,
        healthyShare,
      };
  return { outcome, text: `${beside(peak)} ${reason}`, peak, healthyShare };
}
