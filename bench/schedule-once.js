// Schedules the guide's metrics once, in a process whose compiler is still cold, as a user's is. Prints JSON.
import { findPlatform, planCounting, registerVocabulary } from "@pmon-bench/pmon-core";

const vocabulary = registerVocabulary(findPlatform("snbep"));
const metrics = vocabulary.catalogue.metrics
  .filter(({ unsupported, own }) => !unsupported && !own)
  .map(({ name }) => name);
const start = performance.now();
const { passCount } = planCounting({ events: [], metrics }, vocabulary, [0, 1]);
console.log(JSON.stringify({ ms: performance.now() - start, metrics: metrics.length, passes: passCount }));
