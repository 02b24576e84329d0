import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { inspectHost } from "@pmon-bench/hw-driver";
import { elementAt } from "@pmon-bench/pmon-core";
import { chooseCpus } from "@pmon-bench/workloads";
import { mean, median } from "simple-statistics";
import { type Contest, comparePairs } from "./pairs.js";
import { output, pmonBench } from "./programs.js";

const SECONDS = 1;
const TRIALS = 5;
const ENGINES = {
  libaio: ["--ioengine=libaio"],
  io_uring: ["--ioengine=io_uring"],
  "io_uring, registered": ["--ioengine=io_uring", "--fixedbufs", "--registerfiles"],
};

/** Both read the very same file, in random order, from the same CPU. */
function contest(block: string, depth: number): Contest {
  return {
    name: `dma-to-host, ${block}iB × ${depth}`,
    needs: "fio",
    unit: "GB/s",
    target: [0.97, Infinity],
    run(pairs) {
      const folder = mkdtempSync("/var/tmp/pmon-fio-");
      try {
        const path = join(folder, "data");
        const job = ["--name=peer", `--filename=${path}`, "--size=256M", "--direct=1", "--output-format=json"];
        output("fio", [...job, "--rw=write", "--bs=1M", "--end_fsync=1"]);
        const cpu = elementAt(chooseCpus(inspectHost().topology, 1), 0).id;
        const shape = ["--rw=randread", `--bs=${block}`, `--iodepth=${depth}`, `--cpus_allowed=${cpu}`];
        const timing = ["--time_based", `--runtime=${SECONDS}`, "--ramp_time=100ms"];
        const fio = (engine: readonly string[]): number => {
          const { jobs } = JSON.parse(output("fio", [...job, ...shape, ...timing, ...engine])) as {
            jobs: { read: { bw_bytes: number } }[];
          };
          return elementAt(jobs, 0).read.bw_bytes / 1e9;
        };
        const engines = Object.entries(ENGINES).map(([name, flags]) => ({ name, flags, rates: [] as number[] }));
        for (let trial = 0; trial < TRIALS; trial++) for (const { flags, rates } of engines) rates.push(fio(flags));
        const best = elementAt(
          engines.toSorted((a, b) => median(b.rates) - median(a.rates)),
          0,
        );
        const options = { path, "block-size": block, "queue-depth": depth, seconds: SECONDS };
        const ours = (): number => mean(pmonBench("dma-to-host", options).samples) / 1e9;
        return Promise.resolve({ peer: `fio, ${best.name}`, ...comparePairs(pairs, ours, () => fio(best.flags)) });
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
  };
}

export const FIO_CONTESTS: Contest[] = [contest("4K", 16), contest("1M", 16), contest("4K", 1), contest("4K", 64)];
