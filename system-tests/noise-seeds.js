// Usage: node noise-seeds.js FIRST STEP LAST NOISE SETTINGS. Prints a verdict for each seed, on the metrics in turn.
// It is a program of its own because the model runs several times slower inside the test runner.
import { verdictsOf } from "@pmon-bench/analysis";
import { parseExperiment } from "@pmon-bench/engine";
import { planExperiment, runPlans } from "@pmon-bench/engine";
import { modelMachine } from "@pmon-bench/engine";

const METRICS = [
  ...["dram.read", "dram.write", "remote.read", "link.data", "dma.toHost", "dma.fromHost", "miss.latency"],
  ...["AVG_TOR_DRD_LOC_MISS_LATENCY", "AVG_TOR_DRD_REM_MISS_LATENCY"],
];

const [first, step, last, noise] = process.argv.slice(2, 6).map(Number);
const settings = JSON.parse(process.argv[6]);
for (let seed = first; seed <= last; seed += step) {
  const metric = METRICS[seed % METRICS.length];
  const machine = modelMachine({ seed, noise });
  const experiment = parseExperiment(
    JSON.stringify({ steps: [{ measure: "validation", metrics: metric, ...settings }] }),
    "",
    "seeds",
  );
  const [{ verdict, reason }] = verdictsOf(await runPlans([planExperiment(experiment, machine)], machine));
  console.log(JSON.stringify({ seed, metric, verdict, reason }));
}
