// The model behind made-up PMUs and perf_event, as a server whose events have no names.
import { constants } from "node:os";
import { modelMachine } from "@pmon-bench/engine";
import { Counting, SystemFiles } from "@pmon-bench/hw-driver";
import { planCounting, registerVocabulary } from "@pmon-bench/pmon-core";
import { onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";

const FIRST_CPUS = [0, 8];

/** The model's runtime, which also adds up the lines that each socket's threads store to. */
function countingStores(runtime, stores) {
  return {
    ...runtime,
    async startPool(cpus) {
      const pool = await runtime.startPool(cpus);
      const runTogether = async (jobs, observer) => {
        // The observer's last reading must follow the sum, which needs the spans.
        const spans = await pool.runTogether(jobs, observer && { ...observer, after: () => undefined });
        jobs.forEach(({ cpu, request }, index) => {
          if (request.operation !== "load") stores[cpu >> 3] += spans[index].work / 8;
        });
        observer?.after();
        return spans;
      };
      return { threads: [], run: (call, jobs) => pool.run(call, jobs), runTogether, close: () => pool.close() };
    },
  };
}

/**
 * `count(code, mask, {reads, writes, stores, ns})` gives an event's count on a socket of the PMU uncore_type_6, or null if
 * the driver rejects it. Beyond its `counters`, the box's events never run.
 */
export function undocumentedServer(count, { counters = 4, sockets = [0, 1], topology } = {}) {
  const model = modelMachine();
  const { port } = model.target.model;
  const plan = planCounting({ events: ["CAS_COUNT.RD", "CAS_COUNT.WR"], metrics: [] }, registerVocabulary(), [0, 1]);
  const cas = new Counting(model.target.host, plan, { kind: "system" }, model.target);
  const clock = vi.spyOn(process.hrtime, "bigint").mockImplementation(() => port.nowNs());
  onTestFinished(() => clock.mockRestore());
  const stores = [0, 0];
  const trafficOn = (socket) => {
    const counts = cas.read().filter((row) => row.socket === socket);
    const lines = (kind) => counts.reduce((sum, row) => sum + (row.event.includes(kind) ? Number(row.count) : 0), 0);
    return { reads: lines(".RD"), writes: lines(".WR"), stores: stores[socket], ns: Number(port.nowNs()) };
  };
  const open = new Map();
  let lastFd = 0;
  const syscalls = {
    open({ type, config, cpu, groupFd }) {
      const valueIn = (traffic) => count(Number(config & 0xffn), Number(config >> 8n), traffic);
      if (type !== 20) return -constants.errno.ENOENT;
      const [socket, leader] = [cpu >> 3, open.get(groupFd)];
      const first = valueIn(trafficOn(socket));
      if (first === null || leader?.group.length >= counters) return -constants.errno.EINVAL;
      const runs = [...open.values()].filter((other) => other.socket === socket).length < counters;
      const counter = { socket, valueIn, first, runs, sinceNs: port.nowNs(), group: [] };
      (leader ?? counter).group.push(counter);
      open.set(++lastFd, counter);
      return lastFd;
    },
    enable: () => 0,
    read(fd, words) {
      const { group, socket, runs, sinceNs } = open.get(fd);
      const [traffic, ns] = [trafficOn(socket), port.nowNs() - sinceNs];
      const values = group.map(({ valueIn, first }) => (runs ? Math.floor(valueIn(traffic) - first) : 0));
      words.set([group.length, ns, runs ? ns : 0, ...values].map(BigInt));
      return 8 * (3 + group.length);
    },
    close: (fd) => open.delete(fd),
  };
  const formats = { event: "config:0-3", umask: "config:8-11" };
  const cpumask = sockets.map((socket) => FIRST_CPUS[socket]);
  const pmus = [{ name: "uncore_type_6_0", otherName: null, type: 20, cpumask, cpus: null, formats, aliases: {} }];
  const allowed = { ...model.topology, ...topology };
  const host = { files: new SystemFiles(folderWith()), topology: allowed, pmus, syscalls };
  const target = { host, backend: "perf", force: false };
  return { ...model, target, topology: allowed, runtime: countingStores(model.runtime, stores), openCounters: open };
}
