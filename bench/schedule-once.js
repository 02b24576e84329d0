// Schedules the guide's metrics once, in a process whose compiler is still cold, as a user's is. Prints JSON.
import { SNBEP, planCounting } from "@pmon-bench/pmon-core";

const metrics = SNBEP.metrics.filter(({ missingEvent, own }) => !missingEvent && !own).map(({ fullName }) => fullName);
const vocabulary = { catalogue: SNBEP, pmus: [], metrics: [], onPlatform: true, catalogueOnly: false };
const start = performance.now();
const { schedule } = planCounting({ events: [], metrics }, vocabulary, [0, 1]);
console.log(JSON.stringify({ ms: performance.now() - start, metrics: metrics.length, passes: schedule.passCount }));
