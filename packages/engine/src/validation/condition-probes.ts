// Steady loads of different kinds, under which a metric's relations are tested. Their amounts are not needed.
import { type Condition, type Cpu, type ThreadSpan, elementAt } from "@pmon-bench/pmon-core";
import {
  type ChaseLayout,
  type ChaseWorkload,
  StreamWorkload,
  findStreamKernel,
  layOutChase,
  layOutStream,
  takeTurns,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import type { PlannedDrive } from "../measuring/drive.js";
import { streamSetUpSeconds } from "../measuring/estimates.js";
import { chooseSize } from "../measuring/sizing.js";
import { CHAINS, hitChaseOf } from "./chases.js";
import type { Crossing } from "./crossings.js";
import type { Probe } from "./probe.js";
import type { Timing } from "./settings.js";
import { dmaProbe } from "./traffic-probes.js";

/** A metric may need many passes and several conditions, so the samples are few and short: shares of the longest. */
const AMOUNTS = [0.25, 0.25, 0.25];
/** More cores would make the chases no more random, and each takes time to link. */
const MOST_CHASES = 8;

type Load = Pick<Probe, "setUpSeconds" | "demands" | "sectors" | "open">;

/** Each function throws `Skipped` if the host lacks the means. */
export interface Means {
  cores: Cpu[];
  crossing(): Crossing;
  drive(kernel: "dma-to-host" | "dma-from-host"): PlannedDrive;
}

/** It asks for a thread, which stays parked, so that per-thread events have something to count. */
function idle(cpu: Cpu, { seconds }: Timing, { runtime }: Machine): Load {
  return {
    setUpSeconds: 0,
    demands: [{ cpus: [cpu], bytesPerThread: 0 }],
    open: () =>
      Promise.resolve({
        async run(share, observer) {
          observer?.before();
          await runtime.sleep(share * seconds);
          observer?.after();
          return { threads: [], expected: {} };
        },
      }),
  };
}

function stream(
  name: string,
  { cpus, memory }: Partial<Crossing> & { cpus: Cpu[] },
  timing: Timing,
  machine: Machine,
): Load {
  const kernel = findStreamKernel(name);
  const layout = layOutStream(kernel, cpus, chooseSize(timing.size, cpus, machine, { memory }), { memory });
  return {
    setUpSeconds: streamSetUpSeconds(layout),
    demands: [layout],
    async open(bench) {
      const workload = await StreamWorkload.prepare(bench, layout, elementAt(machine.runtime.variants(kernel), 0));
      return {
        run: async (share, observer) => ({
          threads: await workload.run(share * timing.seconds, observer),
          expected: {},
        }),
        verify: () => workload.verify(),
      };
    },
  };
}

function chases(layouts: ChaseLayout[], chains: number, { seconds }: Timing, machine: Machine): Load {
  return {
    setUpSeconds: layouts.length * warmChaseSeconds(elementAt(layouts, 0), machine),
    demands: layouts,
    async open(bench) {
      const workloads: ChaseWorkload[] = [];
      for (const layout of layouts) workloads.push(await warmChase(bench, layout));
      return {
        async run(share, observer) {
          const turns = workloads.map((chase) => chase.turn(share * seconds, { chains }));
          const ran = await takeTurns<{ thread: ThreadSpan }[]>(bench.pool, turns, observer);
          return { threads: ran.map(({ thread }) => thread), expected: {} };
        },
        verify: () => workloads.forEach((chase) => chase.verify()),
      };
    },
  };
}

/** Fully random chases that share one working set out among them. */
function randomChases(cpus: readonly Cpu[], { size }: Timing, machine: Machine): ChaseLayout[] {
  const bytes = chooseSize(size, cpus, machine) / cpus.length;
  const layouts: ChaseLayout[] = [];
  for (const cpu of cpus)
    layouts.push(layOutChase(cpu, bytes, "random", 1 + layouts.length, { beside: layouts.at(-1) }));
  return layouts;
}

function loadOf(condition: Condition, means: Means, timing: Timing, machine: Machine): Load {
  const { cores } = means;
  const first = elementAt(cores, 0);
  switch (condition) {
    case "idle":
      return idle(first, timing, machine);
    case "stream":
    case "copy":
      return stream(condition === "copy" ? "copy" : "load", { cpus: cores }, timing, machine);
    case "remote-stream":
    case "remote-writes":
      return stream(condition === "remote-writes" ? "update" : "load", means.crossing(), timing, machine);
    case "cached":
      return chases([hitChaseOf(first, machine)], CHAINS, timing, machine);
    case "chase":
      return chases(randomChases([first], timing, machine), 1, timing, machine);
    case "parallel-chase": {
      const cpus = cores.filter(({ socket }) => socket === first.socket).slice(0, MOST_CHASES);
      return chases(randomChases(cpus, timing, machine), 2 * CHAINS, timing, machine);
    }
    case "dma-to-host":
    case "dma-from-host":
      return dmaProbe(condition, means.drive(condition), timing, machine);
  }
}

export function conditionProbe(condition: Condition, means: Means, timing: Timing, machine: Machine): Probe {
  const roundSeconds = AMOUNTS.length * elementAt(AMOUNTS, 0) * timing.seconds;
  return { ...loadOf(condition, means, timing, machine), name: condition, condition, amounts: AMOUNTS, roundSeconds };
}
