// A latency does not grow with the amount of work. So these probes change the conditions, and expect the chase's ns per load.
import { type ThreadSpan, type Traffic, elementAt, nsPerLoad, workPerSecond } from "@pmon-bench/pmon-core";
import { type ChaseLayout, findStreamKernel, layOutChase, layOutStream, takeTurns } from "@pmon-bench/workloads";
import { planWarmStream } from "../measuring/stream.js";
import { warmChase, warmChaseSeconds } from "../measuring/chase.js";
import { injectorCpus, runLoaded } from "../measuring/loaded-chase.js";
import type { Machine } from "../machine.js";
import { chooseSize } from "../measuring/sizing.js";
import { CHAINS, type Chasing, REFILL_SHARE, cachedBytes, chaseOf, whereOf } from "./chases.js";
import type { Probe } from "./probe.js";
import type { Timing } from "./settings.js";

/** Shares of the injectors' peak. Latency grows mostly near it. */
const LOADS = [0.8, 0, 1, 0.5, 0.92];
/** Under load, up to this part of the added wait may come before a counter sees the request. */
const MOST_UNSEEN_WAIT = 0.15;
const COMPANION_CHAINS = [4, 0, 8, 2, 6];
function timeOf(thread: ThreadSpan, { cpus }: ChaseLayout, unseen = 0): Traffic {
  const ns = CHAINS * nsPerLoad(thread);
  const { socket } = elementAt(cpus, 0);
  return {
    "miss.latency": [{ socket, term: "the chase's ns per load", low: ns * (1 - unseen), nominal: ns, high: ns }],
  };
}

export function distanceProbe(remote: Chasing, timing: Timing, machine: Machine): Probe {
  const layouts = [{ cpus: remote.cpus }, remote].map((chasing) => chaseOf(chasing, timing, machine));
  const amounts = [0, 1, 1, 0];
  return {
    name: "chase, local and remote",
    amounts,
    roundSeconds: amounts.length * timing.seconds,
    setUpSeconds: 2 * warmChaseSeconds(elementAt(layouts, 0), machine),
    demands: layouts,
    async open(bench) {
      const chases = [await warmChase(bench, elementAt(layouts, 0)), await warmChase(bench, elementAt(layouts, 1))];
      return {
        async run(which, observer) {
          const thread = await elementAt(chases, which).run(timing.seconds, observer, CHAINS);
          return { threads: [thread], expected: timeOf(thread, elementAt(layouts, which)) };
        },
        verify: () => chases.forEach((chase) => chase.verify()),
      };
    },
  };
}

/** The injectors only store, so that the chase's are the only data reads. */
export function loadProbe(chasing: Chasing, timing: Timing, machine: Machine): Probe {
  const { memory } = chasing;
  const beside = chaseOf(chasing, timing, machine);
  const cpus = injectorCpus(elementAt(beside.cpus, 0), chasing.cpus);
  const kernel = findStreamKernel("store");
  const layout = layOutStream(kernel, cpus, chooseSize(timing.size, cpus, machine, { memory, workloads: 2 }), {
    memory,
    beside,
  });
  const plainest = machine.runtime.variants(kernel).slice(0, 1);
  const setUp = planWarmStream(layout, plainest, { tuneSeconds: 0, sampleSeconds: timing.seconds }, machine);
  return {
    name: `${whereOf(chasing)} chase, idle and loaded`,
    amounts: LOADS,
    roundSeconds: LOADS.length * timing.seconds,
    setUpSeconds: warmChaseSeconds(beside, machine) + setUp.seconds + timing.seconds,
    demands: [beside, layout],
    async open(bench) {
      const { workload: stream } = await setUp.warm(bench);
      const peak = workPerSecond(await stream.run(timing.seconds));
      const chase = await warmChase(bench, beside);
      return {
        async run(load, observer) {
          const rate = load === 1 ? null : load * peak;
          const sample = await runLoaded(bench, [chase, stream], timing.seconds, rate, observer, { chains: CHAINS });
          return { threads: [sample.chase], expected: timeOf(sample.chase, beside, MOST_UNSEEN_WAIT) };
        },
        verify: async () => stream.verify().then(() => chase.verify()),
      };
    },
  };
}

/** A second core makes loads that the metric should ignore, with more and more of them in flight. */
function companionProbe(
  label: Pick<Probe, "name" | "role">,
  measured: ChaseLayout,
  other: ChaseLayout,
  timing: Timing,
  machine: Machine,
): Probe {
  return {
    ...label,
    amounts: COMPANION_CHAINS,
    roundSeconds: COMPANION_CHAINS.length * timing.seconds,
    setUpSeconds: warmChaseSeconds(measured, machine) + warmChaseSeconds(other, machine),
    demands: [measured, other],
    async open(bench) {
      const [chase, companion] = [await warmChase(bench, measured), await warmChase(bench, other)];
      return {
        async run(chains, observer) {
          // While the companion is idle, the chase evicts its lines from the LLC, so it first loads them again.
          if (label.role === "cached" && chains > 0) await companion.run(timing.seconds * REFILL_SHARE);
          const turns = [
            chase.turn(timing.seconds, { chains: CHAINS }),
            ...(chains > 0 ? [companion.turn(timing.seconds, { chains })] : []),
          ];
          const [thread, beside] = (await takeTurns<{ thread: ThreadSpan }[]>(bench.pool, turns, observer)).map(
            (turn) => turn.thread,
          ) as [ThreadSpan, ThreadSpan?];
          // Each chain always has one load outstanding, so its waiting time is the thread's whole time.
          const waitedNs =
            CHAINS * (thread.endNs - thread.startNs) + (beside ? chains * (beside.endNs - beside.startNs) : 0);
          return {
            threads: [thread],
            expected: timeOf(thread, measured),
            unfilteredNs: waitedNs / (thread.work + (beside?.work ?? 0)),
          };
        },
        verify: () => [chase, companion].forEach((workload) => workload.verify()),
      };
    },
  };
}

export function filterProbe(chasing: Chasing, ignored: Chasing, timing: Timing, machine: Machine): Probe {
  const measured = chaseOf(chasing, timing, machine);
  const other = chaseOf({ ...ignored, cpus: injectorCpus(elementAt(measured.cpus, 0), ignored.cpus) }, timing, machine);
  return companionProbe(
    { name: `${whereOf(chasing)} chase beside ${whereOf(ignored)} misses` },
    measured,
    other,
    timing,
    machine,
  );
}

export function hitProbes(chasing: Chasing, timing: Timing, machine: Machine): Probe[] {
  const beside = chaseOf(chasing, timing, machine);
  const cpu = elementAt(injectorCpus(elementAt(beside.cpus, 0), chasing.cpus), 0);
  const bytes = cachedBytes(cpu, machine);
  if (bytes === undefined) return [];
  const other = layOutChase(cpu, bytes, "tlb-friendly", 1, { memory: chasing.memory, beside });
  return [
    companionProbe(
      { name: `${whereOf(chasing)} chase beside cache hits`, role: "cached" },
      beside,
      other,
      timing,
      machine,
    ),
  ];
}
