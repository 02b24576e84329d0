import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { verdictsOnModel } from "../test-support/model.js";

const METRICS = [
  ...["dram.read", "dram.write", "remote.read", "link.data", "dma.toHost", "dma.fromHost", "miss.latency"],
  ...["AVG_TOR_DRD_LOC_MISS_LATENCY", "AVG_TOR_DRD_REM_MISS_LATENCY"],
];

/** A single round of short samples leaves the most to chance. */
export const ONE_SHORT_ROUND = { seconds: 0.05, budget: 0 };

/** One validation of a correct metric for each seed from 1 on, taking the metrics in turn. */
const validationsOf = (noise, seeds, settings) =>
  Array.from({ length: seeds }, (_, index) => index + 1).map((seed) => ({
    ...settings,
    metrics: METRICS[seed % METRICS.length],
    model: { seed, noise },
  }));

function byOutcome(validations, verdicts) {
  const results = validations.map(({ metrics, model }, index) => {
    const [{ verdict, reason }] = verdicts[index];
    return { ...model, metric: metrics, verdict, reason };
  });
  const [pass, fail, inconclusive] = ["pass", "fail", "inconclusive"].map((outcome) =>
    results.filter(({ verdict }) => verdict === outcome),
  );
  console.log(`${pass.length} pass, ${inconclusive.length} inconclusive, ${fail.length} fail`, fail);
  return { pass, fail, inconclusive };
}

/** `noise` is each socket's background traffic in bytes per second, and `settings` are those of a validation step. */
export async function verdictsUnder(noise, seeds, settings) {
  const validations = validationsOf(noise, seeds, settings);
  const verdicts = [];
  for (const validation of validations) verdicts.push(await verdictsOnModel(validation));
  return byOutcome(validations, verdicts);
}

/** The same on every CPU, for large sweeps. */
export async function verdictsInParallelUnder(noise, seeds, settings) {
  const validations = validationsOf(noise, seeds, settings);
  const filename = new URL("../test-support/model.js", import.meta.url).href;
  const pool = new Piscina({ filename, name: "verdictsOnModel", maxThreads: availableParallelism() });
  try {
    return byOutcome(validations, await Promise.all(validations.map((validation) => pool.run(validation))));
  } finally {
    await pool.destroy();
  }
}
