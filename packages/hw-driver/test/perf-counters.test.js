import { constants } from "node:os";
import { resolvePerfEvent } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { memoryChannelFiles, pmuFiles, twoSocketFiles } from "../../../test-support/hosts.js";
import { PerfCounters, diagnoseMetrics, diagnoseUncore, inspectHost } from "../src/index.ts";

const { EACCES, EINVAL, EMFILE, EPERM } = constants.errno;
const CHANNELS = { ...memoryChannelFiles(0), ...memoryChannelFiles(2) };

/** A kernel whose counter with descriptor n reads 2^63 + n. `refuse` gives an errno, or nothing to allow an open. */
function hostWith(files, refuse = () => 0) {
  const opened = new Map();
  const members = (leader) =>
    [...opened].filter(([fd, { groupFd }]) => fd === leader || groupFd === leader).map(([fd]) => fd);
  const syscalls = {
    open(request) {
      const errno = refuse(request, request.groupFd === -1 ? 0 : members(request.groupFd).length, opened.size);
      if (errno) return -errno;
      opened.set(100 + opened.size, request);
      return 99 + opened.size;
    },
    enable: () => 0,
    read(fd, words) {
      const values = members(fd).map((member) => 2n ** 63n + BigInt(member));
      words.set([BigInt(values.length), 900n, 300n, ...values]);
      return 8 * (3 + values.length);
    },
    close: (fd) => opened.delete(fd),
  };
  const host = { ...inspectHost(folderWith({ ...twoSocketFiles(), ...files })), syscalls };
  const open = (events, scope = { kind: "system" }) =>
    new PerfCounters(
      host,
      events.map((event) => resolvePerfEvent(event, host.pmus)),
      scope,
    );
  return { host, opened, open };
}

describe("opening", () => {
  it("makes one group for each box and cpumask CPU, with no exclusions", () => {
    const { opened, open } = hostWith(CHANNELS);
    open(["uncore_imc/cas_count_read/", "uncore_imc/cas_count_write/"], { kind: "children" });
    expect([...opened.values()].map(({ type, cpu, config, groupFd }) => [type, cpu, config, groupFd])).toEqual([
      [20, 0, 0x304n, -1],
      [20, 0, 0xc04n, 100],
      [20, 2, 0x304n, -1],
      [20, 2, 0xc04n, 102],
      [22, 0, 0x304n, -1],
      [22, 0, 0xc04n, 104],
      [22, 2, 0x304n, -1],
      [22, 2, 0xc04n, 106],
    ]);
    for (const request of opened.values())
      expect(request).toMatchObject({ pid: -1, excludeKernel: false, excludeUser: false });
  });

  it("starts a new group when the kernel says that one is full", () => {
    const { opened, open } = hostWith(memoryChannelFiles(0, { cpumask: "0" }), (_, size) => size === 2 && EINVAL);
    open([1, 2, 3].map((code) => `uncore_imc/event=${code}/`));
    expect([...opened.values()].map(({ groupFd }) => groupFd)).toEqual([-1, 100, -1]);
  });

  it("falls back to user code where the kernel is hidden, unless that would count nothing", () => {
    const { open } = hostWith({}, ({ excludeKernel }) => !excludeKernel && EACCES);
    expect([...open(["page-faults"], { kind: "children" }).userOnly]).toEqual(["page-faults"]);
    expect(() => open(["context-switches"], { kind: "children" })).toThrow(/perf_event_paranoid=1/);
  });

  it("names the limit when descriptors run out, and closes what it had opened", () => {
    const { opened, open } = hostWith(CHANNELS, (_, __, total) => total === 3 && EMFILE);
    expect(() => open(["cas_count_read"])).toThrow(/no file descriptors left \(EMFILE\).*\n.*prlimit/);
    expect(opened.size).toBe(0);
  });
});

it("reads each count exactly, with its socket and both times", () => {
  const counts = hostWith(CHANNELS).open(["cas_count_read", "cas_count_write"]).read();
  expect(counts[3]).toEqual({
    event: "cas_count_write",
    pmu: "uncore_imc_0",
    cpu: 2,
    socket: 1,
    count: "9223372036854775911",
    enabledNs: "900",
    runningNs: "300",
  });
});

describe("the diagnosis of the uncore", () => {
  it.each([
    ["a working host", CHANNELS, 0, true, /from 2 PMUs/],
    ["perf_event_paranoid", CHANNELS, EACCES, false, /is 2.*sudo sysctl kernel.perf_event_paranoid=0/],
    ["a container", { ...CHANNELS, "proc/self/status": "Seccomp:\t2\n" }, EPERM, false, /filter.*--cap-add PERFMON/],
    [
      "root under a security module",
      { ...CHANNELS, "proc/self/status": "CapEff:\t1ffffffffff\n" },
      EACCES,
      false,
      /security module/,
    ],
    ["a hypervisor", { "proc/cpuinfo": "flags\t: fpu hypervisor\n" }, 0, false, /virtual machine.*bare metal/],
    ["a missing driver", {}, 0, false, /sudo modprobe intel_uncore/],
    ["hidden devices", pmuFiles("uncore_cbox_0", { type: 9, cpumask: "0" }), 0, false, /BIOS/],
  ])("recognises %s", (_, files, errno, available, message) => {
    const diagnosis = diagnoseUncore(hostWith(files, () => errno).host);
    expect(diagnosis.available).toBe(available);
    expect(`${diagnosis.detail} ${diagnosis.remedy}`).toMatch(message);
  });
});

it("names only those metrics of an E5-2600 whose boxes it lacks", () => {
  const lacking = diagnoseMetrics(hostWith(CHANNELS).host);
  expect(lacking.map(({ name }) => name).join()).toMatch(/QPI\./);
  expect(lacking.filter(({ name, detail }) => name.includes("iMC.") || !detail.includes("BIOS hides"))).toEqual([]);
});
