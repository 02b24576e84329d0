// Validates metrics on a made-up server, from its sysfs tree on, with traffic that goes straight to its counters.
import { inspectHost } from "@pmon-bench/hw-driver";
import { WIDEST_RULES, isLevel } from "@pmon-bench/pmon-core";
import { judge } from "@pmon-bench/analysis";
import { kernelOf, rootOf } from "../../../test-support/servers.js";
import { scheduleFormula, isScheduled } from "../src/validation/formulas.ts";
import { planSampling } from "../src/validation/sampling.ts";

const NS = 1e9;
const term = (socket, amount, otherEnd) => ({
  socket,
  otherEnd,
  term: "made",
  low: amount,
  nominal: amount,
  high: amount,
});

/** Socket 0 moves each kind in another amount, and reads a part from socket 1. */
function moveBytes(kernel, k, excess) {
  const m = k * (1 + excess);
  kernel.cause(
    NS,
    { read: 10 * m, write: 7 * m, remoteAsked: 3 * m, received: 3 * m, toHost: 2 * m, fromHost: 5 * m },
    { read: 3 * m, remoteServed: 3 * m, sent: 3 * m },
  );
  return {
    "dram.read": [term(0, 10 * k), term(1, 3 * k)],
    "dram.write": [term(0, 7 * k)],
    "dram.total": [term(0, 17 * k), term(1, 3 * k)],
    "remote.read": [term(0, 3 * k, 1)],
    "link.data": [term(0, 3 * k, 1)],
    "dma.toHost": [term(0, 2 * k)],
    "dma.fromHost": [term(0, 5 * k)],
  };
}

/** As many misses go to each memory, and the remote ones take twice as long. */
function miss(kernel, k, scope = "all") {
  const [count, ns] = [1e7, 60 + k / 1e7];
  kernel.cause(NS, { localMisses: count, remoteMisses: count, localWaitNs: count * ns, remoteWaitNs: 2 * count * ns });
  return { "miss.latency": [term(0, ns * { local: 1, all: 1.5, remote: 2 }[scope])] };
}

/** Holds a share or an occupancy at one of four values. 1e7 misses that wait 100 ns each are one in flight for the second. */
function hold(kernel, k, quantity) {
  const share = (k - 1e8) / 3e8;
  const [part, rest] = [Math.round(share * 1e9), Math.round((1 - share) * 1e9)];
  const chains = k / 1e8;
  kernel.cause(NS, {
    read: part,
    write: rest,
    localMisses: part / 100,
    remoteMisses: rest / 100,
    localWaitNs: chains * NS,
  });
  const [above, below] = quantity.startsWith("dram.") ? ["dram.read", "dram.write"] : ["local.read", "remote.read"];
  return { [above]: [term(0, part)], [below]: [term(0, rest)], "miss.inFlight": [term(0, chains)] };
}

/** The server moves the share `excess` more than is expected. The kernel for the quantity `failing` throws. */
export function madeUpServer(server, { published, excess = 0, failing } = {}) {
  const kernel = kernelOf(server);
  const host = { ...inspectHost(rootOf(server)), syscalls: kernel.syscalls, published };
  const machine = {
    source: "simulated",
    target: { host, backend: "perf", force: false },
    rules: host.platform?.rules ?? WIDEST_RULES,
    runtime: { sleep: async () => kernel.cause(NS) },
  };
  const probeFor = ({ quantity, metric }) => ({
    name: `${quantity} ${metric.misses}`,
    amounts: [1e8, 4e8, 2e8, 3e8],
    setUpSeconds: 0,
    roundSeconds: 0,
    demands: [{ cpus: [{ id: 0 }], bytesPerThread: 0 }],
    open: async () => ({
      async run(k, observer) {
        if (quantity === failing) throw new Error("The kernel failed.");
        observer?.before();
        const move = isLevel(quantity) ? () => hold(kernel, k, quantity) : () => moveBytes(kernel, k, excess);
        const expected = quantity === "miss.latency" ? miss(kernel, k, metric.misses) : move();
        observer?.after();
        return {
          threads: [{ startNs: 0, endNs: NS, work: quantity === "miss.latency" ? 1e7 : k }],
          expected,
          setting: String(k),
        };
      },
    }),
  });
  async function validate(formulaSpecs, lose) {
    const entries = formulaSpecs.map((formulaSpec) => scheduleFormula(formulaSpec, {}, machine));
    const probed = entries.map((entry) => (isScheduled(entry) ? { ...entry, probes: [probeFor(entry.check)] } : entry));
    const sampling = planSampling(probed, { repeats: 2, idleSeconds: 1, budget: 0 }, machine);
    return (await sampling.run({ pool: { threads: [{ tid: 1, cpu: 0 }] } }, { lose })).map((check) =>
      judge(check, "simulated"),
    );
  }
  return { kernel, host, machine, validate };
}
