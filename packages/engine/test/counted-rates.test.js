import { countedRate } from "@pmon-bench/analysis";
import { inspectHost } from "@pmon-bench/hw-driver";
import { workPerSecond } from "@pmon-bench/pmon-core";
import {
  StreamWorkload,
  Workbench,
  cpuOrder,
  findStreamKernel,
  layOutStream,
  nativeRuntime,
} from "@pmon-bench/workloads";
import { expect, it, onTestFinished } from "vitest";
import { SERVERS } from "../../../test-support/server-tables.js";
import { KernelCounters } from "../src/measuring/kernel-counters.ts";
import { modelMachine } from "../src/simulation/model-machine.ts";
import { madeUpServer } from "./known-traffic.js";

it("divides counted traffic by the threads' own span, however long the readings take", async () => {
  const { kernel, machine } = madeUpServer(SERVERS.skx);
  const { topology } = inspectHost();
  const demand = { cpus: Array.from({ length: 24 }, () => ({ ...cpuOrder(topology)[0] })), bytesPerThread: 1 << 16 };
  const bench = await Workbench.open(topology, [demand], false);
  onTestFinished(() => bench.close());
  const jobs = bench.slices(demand).map(({ cpu, ...request }) => ({ call: "touch", cpu, request }));
  const slowly = (observer) => ({
    ...observer,
    before() {
      observer.before();
      kernel.cause(1e6, { read: 6_144_000 });
      void nativeRuntime().sleep(0.02);
    },
  });
  const counters = new KernelCounters(machine.target, ["dram.read"]);
  const { samples, traffic } = await counters.watch(
    3,
    (observer) => bench.pool.runTogether(jobs, slowly(observer)),
    () => ({}),
  );
  // The threads share a CPU, and take it in order.
  const spanSeconds = samples.reduce((sum, spans) => sum + Number(spans.at(-1).endNs - spans[0].startNs) / 1e9, 0);
  expect(countedRate(traffic, counters.metrics, ["dram.read"]) / ((3 * 6_144_000) / spanSeconds)).toBeCloseTo(1, 6);
});

it("gives the same rate whichever pass of the counters was slow to be read", async () => {
  const machine = modelMachine({ noise: 0 });
  const layout = layOutStream(findStreamKernel("load"), cpuOrder(machine.topology).slice(0, 1), 2 ** 27);
  const bench = await Workbench.open(machine.topology, [layout], true, machine.runtime);
  const workload = await StreamWorkload.prepare(bench, layout, machine.runtime.variants(layout.kernel)[0]);
  await workload.run(0.01);
  const counters = new KernelCounters(machine.target, [
    "dram.read",
    "miss.latency",
    "remote.read",
    "link.data",
    "dma.toHost",
    "dma.fromHost",
  ]);
  expect(counters.passes).toBeGreaterThan(1);
  let turn = 0;
  const slowFirst = async (observer) => {
    observer.before();
    if (turn++ === 0) await machine.runtime.sleep(0.1);
    const threads = await workload.run(0.1);
    observer.after();
    observer.onSpan(threads[0].endNs / 1e9);
    return threads;
  };
  const { samples, traffic } = await counters.watch(1, slowFirst, () => ({}));
  expect(countedRate(traffic, counters.metrics, ["dram.read"]) / workPerSecond(samples[0])).toBeCloseTo(1, 1);
});
