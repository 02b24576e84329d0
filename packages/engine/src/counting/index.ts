// What the library needs for counting. Short commands load this, so it must not import zod, yaml or piscina.
export { type EventEncoding, encodingOf, counterBits } from "./encoding.js";
export {
  type DefinedEventEntry,
  type Entry,
  type EventEntry,
  type MetricEntry,
  eventEntries,
  metricEntries,
} from "./entries.js";
export { planCountable } from "./countable.js";
export { defaultDram } from "./offered.js";
export { type PlatformFlags, choosePlatform, knownPlatforms, openHost, platformVocabulary } from "./platforms.js";
export { usablePerfmon, usablePlatformFiles } from "./standing-paths.js";
export { type BackendFlags, type Target, targetOf } from "./target.js";
