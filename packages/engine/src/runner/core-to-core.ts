import { type Cpu, type CpuPair, HostError, formatIdList, plural } from "@pmon-bench/pmon-core";
import { cpuOrder, layOutPingpong, runPingpong, sampleCpus } from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { dispatchSeconds } from "./estimates.js";
import { type Measurement, Skipped } from "./measurement.js";
import type { Machine } from "../machine.js";

function namedCpus(ids: readonly number[], { topology }: Machine): Cpu[] {
  const allowed = cpuOrder(topology);
  return ids.map((id) => {
    const cpu = allowed.find((known) => known.id === id);
    if (cpu) return cpu;
    throw new HostError(`This process may not use CPU ${id}. Choose from: ${formatIdList(topology.allowedCpus)}.`);
  });
}

export function planCoreToCore(
  { cpus: ids, seconds, samples, budget }: Settings<"core-to-core">,
  machine: Machine,
): Measurement<CpuPair[]> {
  if (machine.source === "simulated") throw new Skipped("The model does not pass lines between cores.");
  const pairSeconds = seconds + dispatchSeconds(samples + 1, 2);
  const cpus = ids ? namedCpus(ids, machine) : sampleCpus(machine.topology, budget / pairSeconds);
  if (cpus.length < 2) throw new Skipped("Cache-to-cache latency needs two CPUs.");
  const pairs = cpus.flatMap((first, index) =>
    cpus.slice(index + 1).map((second) => ({ first, second, layout: layOutPingpong(first, second) })),
  );
  return {
    label: `cache to cache, ${plural(pairs.length, "pair")}`,
    seconds: pairs.length * pairSeconds,
    demands: pairs.flatMap(({ layout }) => layout),
    async run(bench) {
      const results: CpuPair[] = [];
      for (const { first, second, layout } of pairs) {
        bench.locate(layout[0]);
        // The first rally fetches the lines from memory.
        await runPingpong(bench, layout, Math.min(seconds / samples, 0.0002));
        const spans = [];
        while (spans.length < samples) spans.push(await runPingpong(bench, layout, seconds / samples));
        bench.locate(layout[0]);
        results.push({ cpus: [first.id, second.id], samples: spans });
      }
      return results;
    },
  };
}
