// The events and metrics of a host, and why it cannot count some.
import {
  type NamedMetric,
  type Quantity,
  type Vocabulary,
  isTotal,
  registerVocabulary,
  unique,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { describeObstacle, whyNoUncore, whyNotEncoded } from "./absent-boxes.js";
import { type PerfHost, socketsOf } from "./perf-host.js";

const VOCABULARIES = new WeakMap<PerfHost, Vocabulary>();

export function hostVocabulary(host: PerfHost): Vocabulary {
  const known = VOCABULARIES.get(host);
  if (known) return known;
  const coresPerSocket =
    unique(host.topology.cpus.map(({ core }) => core)).length / Math.max(1, socketsOf(host).length);
  const none = whyNoUncore(host);
  const vocabulary = {
    ...vocabularyOfServer({ ...host, coresPerSocket }, (error, encode) => {
      const obstacle = none ?? whyNotEncoded(error, host, encode);
      return obstacle && describeObstacle(obstacle);
    }),
    fallback: host.platform?.catalogue ? undefined : registerVocabulary(),
  };
  VOCABULARIES.set(host, vocabulary);
  return vocabulary;
}

/** The platform's metrics that this kernel's PMUs cannot count, unless its aliases give another of the same name. */
export function unsupportedMetricsOf(host: PerfHost): (NamedMetric & { unsupported: string })[] {
  const { metrics, offered } = hostVocabulary(host);
  // What a vendor's own definitions leave unsupported is no fact about this host.
  return metrics.flatMap(({ unsupported, ...metric }) =>
    unsupported === undefined || metric.isPublished || metric.box || offered.some(({ name }) => name === metric.name)
      ? []
      : { ...metric, unsupported },
  );
}

/** The cause and the remedy, for a quantity that no metric of the host can count. */
export function whyNoMetric(quantity: Quantity, host: PerfHost): string {
  const none = whyNoUncore(host);
  if (none) return describeObstacle(none);
  const known = unsupportedMetricsOf(host).find(({ measures }) => measures === quantity);
  if (known) return known.unsupported;
  const { platform } = host;
  const test = `\`pmon validate --formula FORMULA --measures ${quantity}\``;
  const search = isTotal(quantity) ? ` \`pmon discover ${quantity}\` searches for one.` : "";
  if (!platform)
    return `pmon does not know this processor, and the kernel's aliases give no formula for ${quantity}.\nDescribe the processor in a file for --platform-file, or test a formula of your own with ${test}.${search}`;
  const measured = hostVocabulary(host).metrics.map(({ measures }) => measures);
  if (!measured.includes(quantity) && quantity.startsWith("dram.") && measured.includes("dram.total"))
    return `pmon knows no event of the ${platform.title} that tells DRAM reads from writes.\nAsk for dram.total, which is their sum.`;
  return `pmon has no formula for ${quantity} that fits the ${platform.title} and this kernel's events.\nFind events with \`pmon list events\`, and test a formula of your own with ${test}.${search}`;
}
