import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspectHost } from "@pmon-bench/hw-driver";
import { type ChaseMode, elementAt, parseSize } from "@pmon-bench/pmon-core";
import { ChaseWorkload, Workbench, chooseCpus, layOutChase } from "@pmon-bench/workloads";
import { harmonicMean } from "simple-statistics";
import { type Contest, comparePairs } from "./pairs.js";
import { output, pmonBench } from "./programs.js";

const SEED = 1;
const SECONDS = 0.5;

/** Writes the cycle that pmon would follow, and returns the CPU that it would follow it on. */
async function saveCycle(file: string, size: string, mode: ChaseMode): Promise<number> {
  const { topology } = inspectHost();
  const cpu = elementAt(chooseCpus(topology, 1), 0);
  const layout = layOutChase(cpu, parseSize(size), mode, SEED);
  const bench = await Workbench.open(topology, [layout], true);
  try {
    writeFileSync(file, (await ChaseWorkload.prepare(bench, layout)).links());
  } finally {
    await bench.close();
  }
  return cpu.id;
}

function contest(size: string, mode: ChaseMode): Contest {
  return {
    name: `chase, ${size}, ${mode}`,
    unit: "ns",
    target: [0.97, 1.03],
    async run(pairs) {
      const folder = mkdtempSync(join(tmpdir(), "pmon-chase-"));
      try {
        const [program, links] = [join(folder, "plain-chase"), join(folder, "links")];
        output("cc", ["-O2", "-Wall", "-Werror", join(import.meta.dirname, "plain-chase.c"), "-o", program]);
        const cpu = await saveCycle(links, size, mode);
        // Samples last equally long, so their harmonic mean is the total time over the total loads.
        const ours = (): number =>
          harmonicMean(pmonBench("chase", { size, mode, seed: SEED, seconds: SECONDS }).samples);
        const theirs = (): number => Number(output(program, [links, String(cpu), String(SECONDS)]));
        return { peer: "plain C loop", ...comparePairs(pairs, ours, theirs) };
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const CHASE_CONTESTS: Contest[] = [
  contest("16KiB", "tlb-friendly"),
  contest("256KiB", "tlb-friendly"),
  contest("1GiB", "tlb-friendly"),
  contest("1GiB", "random"),
];
