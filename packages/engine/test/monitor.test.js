import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspectHost } from "@pmon-bench/hw-driver";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { checkOf, sampleRun } from "../../../test-support/runs.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { UNTIDY, altered } from "../../../test-support/servers.js";
import { Monitor, chooseMetrics } from "../src/monitor/index.ts";
import { specOfMetric } from "../src/validation/built-in-specs.ts";
import { scheduleFormula } from "../src/validation/formulas.ts";
import { madeUpServer } from "./known-traffic.js";

const SECOND = 1e9;

/** `tamper(words, request)` may change what the kernel reads back: [size, enabled, running, ...counts]. */
function monitorOn(server, names = [], tamper = () => undefined) {
  const { kernel, host } = madeUpServer(server);
  const syscalls = {
    ...kernel.syscalls,
    read(fd, words) {
      // There is room for only one count where the members of a split group are read.
      const bytes = words.length > 4 ? kernel.syscalls.read(fd, words) : 0;
      return tamper(words, kernel.requests[fd - 1]) ?? bytes;
    },
  };
  const inspect = () => ({ host: { ...inspectHost(host.files.root), syscalls }, backend: "perf", force: false });
  const notices = [];
  const monitor = new Monitor(
    inspect(),
    chooseMetrics(inspect(), names).counted,
    async () => inspect(),
    (text) => notices.push(text),
  );
  onTestFinished(() => monitor.close());
  const tallies = async (name) =>
    (await monitor.sample()).tallies.filter(({ metric, channel }) => metric.name === name && !channel);
  const totals = async (name) => (await tallies(name)).map(({ total }) => total);
  return { kernel, monitor, notices, tallies, totals, root: host.files.root };
}

describe.each(Object.keys(SERVERS))("by default on %s", (name) => {
  it("the DRAM totals are the traffic", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    const { kernel, totals } = monitorOn(SERVERS[name], []);
    for (let second = 0; second < 30; second++) {
      kernel.cause(SECOND, { read: 3_686_400, write: 737_280 }, { read: 1_843_200 });
      vi.advanceTimersByTime(1000);
    }
    const total = await totals("dram.total");
    expect(total.map((bytes) => bytes / 30)).toEqual([expect.closeTo(4_423_680, -2), expect.closeTo(1_843_200, -2)]);
  });
});

it("a latency's numerator over its denominator is the mean over all misses, not over the scrapes", async () => {
  const { kernel, tallies } = monitorOn(SERVERS.spr, ["miss.latency"]);
  kernel.cause(SECOND, { localMisses: 9e6, localWaitNs: 9e6 * 100 });
  await tallies();
  kernel.cause(SECOND, { localMisses: 1e6, localWaitNs: 1e6 * 300 });
  expect(await tallies("miss.latency")).toMatchObject([
    { socket: 0, isRatio: true, unit: "ns", total: expect.closeTo(1.2e9, -3), denominator: 1e7 },
    // It had no misses, which is a count.
    { socket: 1, total: 0, denominator: 0 },
  ]);
});

describe("a counter that Linux multiplexes", () => {
  /** Each step is [seconds, the share of them on the counter, bytes read on socket 0]. Gives the tally after each. */
  async function multiplexed(steps) {
    const state = { runningNs: 0, lines: 0 };
    const { kernel, tallies } = monitorOn(altered("skx", { uncore_imc: { numbers: [0] } }), ["dram.read"], (words) => {
      words.set([BigInt(state.runningNs), BigInt(state.lines)], 2);
    });
    const seen = [];
    for (const [seconds, share, bytes] of steps) {
      kernel.cause(seconds * SECOND);
      state.runningNs += seconds * share * SECOND;
      state.lines += (share * bytes) / 64;
      seen.push((await tallies("dram.read"))[0]);
    }
    return seen;
  }

  // Scaled from its start, as perf does, the second reading would be 640 * 30 / 18.75 = 1024.
  it("is scaled window by window, so it never falls", async () =>
    expect(
      await multiplexed([
        [15, 0.25, 2560],
        [15, 1, 0],
      ]),
    ).toMatchObject([
      { total: 2560, runningShare: 0.25 },
      { total: 2560, runningShare: 1 },
    ]));

  it("loses nothing to a scrape that comes before its next turn", async () =>
    expect(
      await multiplexed([
        [10, 0.5, 6400],
        [1, 0, 640],
        [9, 0.5, 5760],
      ]),
    ).toMatchObject([{ total: 6400 }, { total: 6400 }, { total: 12_800 }]));

  it("is absent before its first turn and while it gets none, and that time is not made up later", async () =>
    expect(
      await multiplexed([
        [1, 0, 640],
        [9, 0.5, 5760],
        [3600, 0, 1e9],
        [10, 1, 6400],
      ]),
    ).toMatchObject([undefined, { total: 6400 }, undefined, { total: 12_800 }]));
});

it("a difference of counters stands still while it is negative, and gains nothing by that", async () => {
  const { kernel, totals } = monitorOn(SERVERS.skx, ["dram.read - dram.write"]);
  const seen = [];
  for (const [read, write] of [
    [2560, 0],
    [0, 1024],
    [1280, 0],
  ]) {
    kernel.cause(SECOND, { read, write });
    seen.push((await totals("dram.read - dram.write"))[0]);
  }
  expect(seen).toEqual([2560, 2560, 2816]);
});

it("the present rate covers ten seconds, however often it is scraped", async () => {
  const { kernel, tallies } = monitorOn(SERVERS.skx, ["dram.read"]);
  for (let second = 0; second < 30; second++) {
    kernel.cause(SECOND, { read: second < 25 ? 2560 : 7680 });
    await tallies();
  }
  expect((await tallies("dram.read"))[0].perSecond).toBe(5120);
});

describe("what is not counted is absent", () => {
  const places = async (server) => {
    const { kernel, monitor } = monitorOn(server, ["dram.read"]);
    kernel.cause(SECOND, { read: 409_600 }, server.isMapped === false ? {} : { read: 409_600 });
    return (await monitor.sample()).tallies.map(({ socket, channel = "all" }) => `${socket} ${channel}`).sort();
  };
  const SOCKET_0 = ["0 all", ...[0, 1, 4, 5].map((number) => `0 uncore_imc_${number}`)];

  it("a socket without the boxes", async () =>
    expect(await places(altered("skx", { uncore_imc: { absent: { 1: [0, 1, 4, 5] } } }))).toEqual(SOCKET_0));

  it("a socket whose boxes Linux lists and cannot reach", async () =>
    expect(await places({ ...SERVERS.skx, isMapped: false })).toEqual(SOCKET_0));
});

describe("when the host changes", () => {
  it("the totals go on from where they were, on the CPUs that are online", async () => {
    let ticks = 0n;
    const { kernel, totals, root, notices } = monitorOn(SERVERS.skx, ["dram.read", "page.faults"], (words) => {
      // The made-up kernel's clock stands still between two reads, as only a stopped counter's does.
      words[1] = words[2] += ticks++;
    });
    kernel.cause(SECOND, { read: 2560 }, { read: 5120 });
    writeFileSync(join(root, "sys/devices/system/cpu/online"), "0-6");
    const opened = kernel.requests.length;
    expect(await totals("dram.read")).toEqual([2560, 5120]);
    kernel.cause(SECOND, { read: 2560 }, { read: 5120 });
    expect(await totals("dram.read")).toEqual([5120, 10_240]);
    expect(kernel.requests.slice(opened).flatMap(({ box, cpu }) => (box ? [] : cpu))).toEqual(
      expect.not.arrayContaining([7]),
    );
    expect([kernel.requests.length > opened, notices]).toEqual([true, []]);
  });

  it("a socket whose groups Linux has split and stopped is absent, and the other loses nothing", async () => {
    let isOffline = false;
    let ticks = 0n;
    const { kernel, tallies, notices } = monitorOn(SERVERS.skx, ["dram.read", "dram.write"], (words, { cpu }) => {
      words[1] = words[2] += ticks++;
      if (!isOffline || cpu !== 2) return undefined;
      words.set([1n, 500_000_000n, 500_000_000n, 10n]);
      return 32;
    });
    kernel.cause(SECOND, { read: 2560 }, { read: 5120 });
    isOffline = true;
    expect(await tallies("dram.read")).toMatchObject([{ socket: 0, total: 2560 }]);
    expect(notices).toEqual([]);
  });

  it("drives are counted as they are added, replaced and removed, and cost the other metrics nothing", async () => {
    const stat = (sectors) => `1 0 ${sectors} 0 0 0 0 0 0 0 0`;
    const disk = (name, sectors) => ({
      [`sys/block/${name}/stat`]: stat(sectors),
      [`sys/block/${name}/device/model`]: "x",
    });
    const { kernel, totals, root } = monitorOn(
      { ...SERVERS.skx, files: { ...disk("sda", 900), ...disk("sdb", 900) } },
      ["dram.read", "block.BYTES_READ"],
    );
    rmSync(join(root, "sys/block/sdb"), { recursive: true });
    cpSync(folderWith({ ...disk("sda", 3), ...disk("sdc", 7) }), root, { recursive: true });
    kernel.cause(SECOND, { read: 2560 }, { read: 5120 });
    expect([await totals("block.BYTES_READ"), await totals("dram.read")]).toEqual([[5120], [2560, 5120]]);
  });

  it("a failed read costs one window, which is reported and not counted as idle", async () => {
    let fails = false;
    const { kernel, monitor, totals, notices } = monitorOn(SERVERS.skx, ["dram.read"], () => {
      if (!fails) return undefined;
      fails = false;
      return 0;
    });
    kernel.cause(SECOND, { read: 2560 }, { read: 2560 });
    await totals();
    kernel.cause(7 * SECOND, { read: 1e6 });
    fails = true;
    expect(await monitor.sample()).toEqual({ tallies: [], uncountedSeconds: 7 });
    kernel.cause(SECOND, { read: 2560 });
    expect(await totals("dram.read")).toEqual([5120, 2560]);
    expect(notices).toEqual([expect.stringMatching(/counts are lost.*dropped the counters/)]);
  });
});

describe("with a run", () => {
  const READS = "UNC_M_CAS_COUNT.RD";
  /** A check of dram.read in which `formula` counted `slope` times the traffic. */
  function checked(formula, slope, name = "iMC.MEM_BW_READS", quantity = "dram.read") {
    const factor = Number(formula.split("*")[1]) / 64;
    const check = checkOf([
      ["load", [1, 1, 1], slope / factor],
      ["store-nt", [0, 0, 0.1], 0],
    ]);
    const renamed = JSON.parse(JSON.stringify(check).replaceAll('"reads"', `"${READS}"`));
    return { ...renamed, quantity, metric: { ...check.metric, name, formula, measures: quantity } };
  }
  const choose = (checks, names = []) =>
    chooseMetrics(madeUpServer(SERVERS.skx).machine.target, names, {
      ...sampleRun(),
      steps: [{ type: "validation", experiment: "sample", checks }],
    });
  const namesOf = (metrics) => metrics.map(({ name }) => name);

  it("a failed formula is withheld, and so are the untested ones that are built on its events", () => {
    const { withheld, counted, warnings } = choose([checked(`${READS} * 64`, 2)]);
    expect(namesOf(withheld).sort()).toEqual(["dram.read", "dram.readShare", "dram.total", "dram.writeShare"]);
    expect(namesOf(counted)).toContain("dram.write");
    expect(warnings).toContain(
      "dram.read is withheld, as iMC.MEM_BW_READS failed on this server. To export it all the same, name it with -m.",
    );
  });

  it("it is counted if it is asked for, with a warning", () => {
    const { withheld, counted, warnings } = choose([checked(`${READS} * 64`, 2)], ["dram.read"]);
    expect([namesOf(counted), withheld]).toEqual([["dram.read"], []]);
    expect(warnings).toEqual(["dram.read is exported as asked, although iMC.MEM_BW_READS failed on this server."]);
  });

  it("a formula that is asked for and built on it gets a warning too", () =>
    expect(choose([checked(`${READS} * 64`, 2)], ["dram.total"]).warnings).toEqual([
      "dram.total is exported as asked, although it uses the events of iMC.MEM_BW_READS, which failed on this server.",
    ]));

  it.each([
    ["uncore_imc 0x304 0x0 0x0", "fail"],
    ["uncore_imc 0x104 0x0 0x0", undefined],
  ])("where the run's event was %s, the verdict is %s", (encoding, verdict) => {
    const check = checked(`${READS} * 64`, 2);
    check.metric.encodings = { [READS]: encoding };
    expect(choose([check], ["dram.read"]).counted[0].verdict?.verdict).toBe(verdict);
  });

  it("a validation saves what its events stood for", () => {
    const { machine } = madeUpServer(SERVERS.skx);
    const { check } = scheduleFormula(specOfMetric("dram.read", machine), {}, machine);
    expect(check.metric.encodings).toEqual({ [READS]: "uncore_imc 0x304 0x0 0x0" });
  });

  it("the formula decides and not its name", () =>
    expect(namesOf(choose([checked(`${READS} * 64`, 2, "mine")]).withheld)).toContain("dram.read"));

  it.each([
    ["another formula of that name", checked(`${READS} * 128`, 2)],
    ["the same formula as another quantity", checked(`${READS} * 64`, 2, "mine", "dram.write")],
  ])("the failure of %s withholds nothing", (_, check) => {
    const { withheld, counted, verdicts } = choose([check]);
    expect([verdicts[0].verdict, withheld]).toEqual(["fail", []]);
    expect(counted.find(({ name }) => name === "dram.read").verdict).toBeUndefined();
  });
});

it("a part of a quantity never takes the quantity's name", () => {
  const names = ["CHA.REMOTE_MISS_LATENCY_NS", "block.BYTES_READ", "iMC.MEM_BW_READS"];
  const { counted } = chooseMetrics(madeUpServer(SERVERS.spr).machine.target, names);
  expect(counted.map(({ quantity }) => quantity)).toEqual([undefined, undefined, "dram.read"]);
});

it("a formula that is neither a total nor a ratio is refused", () =>
  expect(() => chooseMetrics(madeUpServer(SERVERS.skx).machine.target, ["dram.read + 5"])).toThrow(
    /neither a total nor a ratio/,
  ));

it("a host that can count none of what is asked says why", () =>
  expect(() => chooseMetrics(madeUpServer(UNTIDY["hidden iMC"]).machine.target, ["dram.read"])).toThrow(/BIOS/));
