// Says whether a server's bandwidth is normal for its class of processor.
import { type Host, type Run, findPlatform, formatRate, plural } from "@pmon-bench/pmon-core";
import { LEAST_BYTES_PER_SECOND_PER_CORE, LEAST_SHARE, LEAST_SHARE_OF_ANY, MOST_SHARE } from "./classes.js";
import { coreLimitOf } from "./core-limit.js";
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

/** Why a test that runs as many threads as it is told to may have left cores idle. */
function doubtAboutThreads({ threads }: BandwidthReading, { sockets, coresPerSocket }: Server): string | undefined {
  if (threads === undefined) return undefined;
  if (threads === null) return "The output does not say how many threads ran, and too few cannot fill the channels.";
  const tooFew = `${plural(threads, "thread")} may be too few to fill the channels. Run it on all cores`;
  if (sockets === undefined || coresPerSocket === undefined)
    return `${tooFew}, or give --sockets and --cores if it did.`;
  return threads < sockets * coresPerSocket ? `${tooFew}.` : undefined;
}

/** The reasons why a shortfall may be no fault, which the run cannot rule out. */
function doubtAbout(reading: BandwidthReading, server: Server, peak: Peak, floor: number): string | undefined {
  const { bytesPerSecond, mayHideReads } = reading;
  if (mayHideReads && bytesPerSecond >= COUNTED_OF_TRIAD * floor)
    return "That is low for non-temporal stores, but normal for ordinary ones, whose write-allocate reads the figure leaves out. A read-only test would tell.";
  if (!server.processorClass && bytesPerSecond >= LEAST_SHARE_OF_ANY * peak.bytesPerSecond)
    return "One with few cores or core dies may reach half as much, and pmon does not know this processor.";
  return doubtAboutThreads(reading, server);
}

function rule(reading: BandwidthReading, isTriad: boolean, host: Host, server: Server, peak: Peak): Ruling {
  const { bytesPerSecond, mayHideReads } = reading;
  const { processorClass, sockets } = server;
  const ofTraffic = isTriad ? TRIAD_TO_READS : 1;
  const least = (processorClass?.leastShare ?? LEAST_SHARE) * ofTraffic * (peak.isInferred ? ONE_GRADE_SLOWER : 1);
  const floor = least * peak.bytesPerSecond;
  const range = `A healthy ${processorClass ? `${nameOfClass(server) ?? ""} server` : "server with many cores"} reaches ${formatShare(least)} to ${formatShare(MOST_SHARE)}.`;
  const ruling = (outcome: Ruling["outcome"], remark?: string): Ruling => ({
    outcome,
    reason: remark === undefined ? range : `${range} ${remark}`,
    least,
  });
  if (bytesPerSecond >= floor) return ruling("normal");

  // Few cores do not explain a peak that the sockets cannot have. The peak is then the thing to check.
  const most =
    (sockets ?? Infinity) * (findPlatform(server.platform)?.peaks?.["dram.read"]?.bytesPerSecond ?? Infinity);
  if (peak.bytesPerSecond > 1.01 * most)
    return ruling(
      "low",
      `But with ${plural(sockets ?? 0, "socket")} this platform's peak is at most ${formatRate(most)}, so check the peak first.`,
    );

  const limit = coreLimitOf(host, server);
  const allowed = (rate: number): number => rate * ofTraffic * (mayHideReads ? COUNTED_OF_TRIAD : 1);
  const isSmall = limit !== undefined && limit.most * ofTraffic < floor;
  const ofSmall = (outcome: Ruling["outcome"], rate: number, reason: string): Ruling => ({
    outcome,
    reason: `${reason} ${formatRate(allowed(rate))} or more.`,
    least: allowed(rate) / peak.bytesPerSecond,
  });
  if (isSmall && bytesPerSecond >= allowed(limit.most))
    return ofSmall(
      "normal",
      limit.most,
      `A processor with so ${limit.cause} cannot fill its channels, and is healthy at`,
    );
  if (limit && limit.least < limit.most && bytesPerSecond >= allowed(limit.least))
    return ruling(
      "unknown",
      `One with ${limit.cause} reaches less, and pmon does not know how many this one has. Give ${processorClass?.dies ? "the model's name with --processor" : "--cores"}.`,
    );
  const doubt = doubtAbout(reading, server, peak, floor);
  if (doubt !== undefined) return ruling("unknown", doubt);
  if (isSmall) return ofSmall("low", limit.least, `Even with so ${limit.cause}, a healthy server reaches`);
  const enough = Math.ceil(floor / ofTraffic / (sockets ?? 1) / LEAST_BYTES_PER_SECOND_PER_CORE);
  return ruling("low", limit ? undefined : `That takes ${enough} cores per socket, so give --cores if it has fewer.`);
}

function whyNoPeak({ host, source }: Run, { platform, sockets, layouts }: Server): string {
  if (host.virtual) return "A virtual machine has an unknown part of its host's channels, so this cannot be judged.";
  const peak = "--dimm-peak, such as 16xDDR5-4800";
  if (source !== "imported") return `The DIMMs' peak is not known. Run as root, or give ${peak}.`;
  if (platform === null && host.processor.name === null)
    return `The file does not say which server it is from. Give --processor, such as "Xeon Gold 6430", and if you can ${peak}.`;
  if (platform === null)
    return `pmon does not know this processor's platform. Give ${peak}. \`pmon import\` also takes --platform.`;
  return `The DIMMs' peak is not known. Give ${sockets === undefined && layouts.length > 0 ? "--sockets or " : ""}${peak}.`;
}

export function judgeBandwidth(run: Run, { reads, triad }: Readings, server: Server): BandwidthJudgement {
  const reading = reads ?? triad;
  if (!reading)
    return {
      outcome: "unknown",
      text: "This run has no read or triad bandwidth of all cores on their local DRAM. `pmon run` measures both.",
    };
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

  const { outcome, reason, least } = rule(reading, !reads, run.host, server, peak);
  const healthyShare = { low: least, high: MOST_SHARE };
  const { slowestRepeat = bytesPerSecond } = reading;
  if (
    outcome === "normal" &&
    rule({ ...reading, bytesPerSecond: slowestRepeat }, !reads, run.host, server, peak).outcome !== "normal"
  )
    return {
      outcome: "unknown",
      text: `${beside(peak)} That is normal, but another run of this test in the file reached only ${formatRate(slowestRepeat)}. Import each by itself.`,
      peak,
      healthyShare,
    };
  // Without the model's name, a part with more channels may pass for a sound one with fewer.
  const larger = peaks[peaks.indexOf(peak) + 1];
  if (outcome === "normal" && run.host.processor.name === null && larger)
    if (rule(reading, !reads, run.host, server, larger).outcome !== "normal")
      return {
        outcome: "unknown",
        text: `${beside(peak)} That is normal, unless it is a model with a peak of ${formatRate(larger.bytesPerSecond)}. Give --processor or --dimm-peak.`,
        peak,
        healthyShare,
      };
  return { outcome, text: `${beside(peak)} ${reason}`, peak, healthyShare };
}
