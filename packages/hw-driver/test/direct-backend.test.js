import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { planCounting, registerVocabulary } from "@pmon-bench/pmon-core";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { pmuFiles, twoSocketFiles } from "../../../test-support/hosts.js";
import { DirectBackend } from "../src/direct/direct-backend.ts";
import { FilePort } from "../src/direct/file-port.ts";
import { Counting, inspectHost, layoutOf, qpiLinksOf } from "../src/index.ts";

const SLOTS = {
  "0b.0": 0x3ce0,
  "10.0": 0x3cb0,
  10.4: 0x3cb4,
  "0e.1": 0x3c46,
  "08.0": 0x3c80,
  "08.2": 0x3c41,
  "08.6": 0x3c86,
};
const configPath = (bus, slot) => `sys/bus/pci/devices/0000:${bus}:${slot}/config`;

/** Plain files in place of configuration spaces. The lower bus is node 2, which is the second package. */
function hostWith({ hide = [], configBytes = 4096, files = {} } = {}) {
  const all = { ...twoSocketFiles(), "proc/sys/kernel/random/boot_id": "first\n" };
  for (const [bus, node] of [
    ["3f", 2],
    ["7f", 0],
  ]) {
    for (const [slot, id] of Object.entries(SLOTS).filter(
      ([slot]) => !hide.includes(slot) && !hide.includes(`${bus}:${slot}`),
    )) {
      const config = Buffer.alloc(configBytes);
      config.writeUInt32LE(node, 0x40);
      config.writeUInt32LE(0o77777720, 0x54);
      config.writeUInt32LE(0x1234, 0xa0);
      config.writeUInt32LE(0x10000, 0xf4);
      config.writeUInt32LE(id === 0x3c80 ? 4 + node / 2 : 0, 0xd4);
      all[configPath(bus, slot)] = config;
      all[configPath(bus, slot).replace("config", "vendor")] = "0x8086\n";
      all[configPath(bus, slot).replace("config", "device")] = `0x${id.toString(16)}\n`;
    }
  }
  const root = folderWith({ ...all, ...files });
  const registers = () =>
    Object.keys(all)
      .filter((path) => path.endsWith("config"))
      .map((path) => readFileSync(join(root, path)).toString("hex"));
  const peek = (bus, slot, offset) => readFileSync(join(root, configPath(bus, slot))).readUInt32LE(offset);
  const poke = (bus, slot, offset, value) => {
    const config = readFileSync(join(root, configPath(bus, slot)));
    config.writeUInt32LE(value, offset);
    writeFileSync(join(root, configPath(bus, slot)), config);
  };
  return { host: inspectHost(root), root, registers, peek, poke };
}

const planOf = (...events) => planCounting({ events, metrics: [] }, registerVocabulary(), []);

function open(host, events, force = false) {
  const counting = new Counting(host, planOf(...events), { kind: "system" }, { backend: "direct", force });
  onTestFinished(() => counting.close());
  return counting;
}

describe("discovery", () => {
  it("asks each bus which socket it belongs to, and leaves hidden boxes out", () => {
    const { boxes, nodeIds } = layoutOf(hostWith({ hide: ["7f:10.4"] }).host);
    const channels = boxes
      .filter(({ type }) => type.name === "iMC")
      .map(({ socket, name, location }) => [socket, name, location.device]);
    expect(channels).toEqual([
      [1, "uncore_imc_0", "0000:3f:10.0"],
      [1, "uncore_imc_2", "0000:3f:10.4"],
      [0, "uncore_imc_0", "0000:7f:10.0"],
    ]);
    expect([...nodeIds]).toEqual([
      [0, 0],
      [1, 2],
    ]);
  });

  it("finds a CBo for each cache slice, or else for each core", () => {
    const cache = "sys/devices/system/cpu/cpu0/cache/index3";
    const files = { [`${cache}/level`]: 3, [`${cache}/size`]: "15360K", [`${cache}/shared_cpu_list`]: "0-1,4-5" };
    const cbos = layoutOf(hostWith({ files }).host).boxes.filter(({ type }) => type.name === "CBo");
    expect(cbos.map(({ location }) => location.cpu)).toEqual([0, 0, 0, 0, 0, 0, 2, 2]);
  });

  it("reads each link's speed", () => {
    expect(qpiLinksOf(hostWith().host)).toEqual([
      { socket: 1, port: 0, gigatransfersPerSecond: 8 },
      { socket: 0, port: 0, gigatransfersPerSecond: 7.2 },
    ]);
  });
});

describe("the direct backend writes nothing", () => {
  const IVY_BRIDGE = { "proc/cpuinfo": "vendor_id\t: GenuineIntel\ncpu family\t: 6\nmodel\t\t: 62\n" };

  it.each([
    ["on another model", { files: IVY_BRIDGE }, "CAS_COUNT.RD", /only the Xeon E5-2600/],
    ["for a hidden box", { hide: ["08.2"] }, "QPI.CLOCKTICKS", /absent.*BIOS/],
    ["for a hidden filter", { hide: ["7f:08.6"] }, "DRS.DataC_M", /out of reach/],
    ["without extended configuration space", { configBytes: 256 }, "DRS.DataC_M", /out of reach/],
    ["for a reserved bit", {}, "RACU_REQUESTS.COUNT", /guide reserves/],
    ["without the msr module", {}, "LOCK_CYCLES", /sudo modprobe msr/],
  ])("%s", (_, options, event, message) => {
    const { host, registers } = hostWith(options);
    const before = registers();
    expect(() => open(host, ["REQUESTS.READS", event])).toThrow(message);
    expect(registers()).toEqual(before);
  });
});

describe("the direct backend", () => {
  it("counts for the right socket and box, and restores every byte", () => {
    const { host, registers, poke, peek } = hostWith();
    const before = registers();
    const counting = open(host, [
      "CAS_COUNT.RD",
      "DRS.DataC_M",
      "ADDR_OPC_MATCH.FILT with:{addr=0x100001000,opc=RdData}",
    ]);
    expect([peek("3f", "10.4", 0xd8), peek("7f", "08.6", 0x22c), peek("7f", "0e.1", 0x44)]).toEqual([
      0x400304, 0x80000, 1,
    ]);
    poke("3f", "10.4", 0xa4, 1);
    expect(counting.read().filter(({ count }) => count !== "0")).toMatchObject([
      { socket: 1, pmu: "uncore_imc_2", count: "4294967296" },
    ]);
    counting.close();
    expect(registers()).toEqual(before);
  });

  it("refuses counters in use, and when forced gives them back running", () => {
    const { host, poke, peek } = hostWith();
    poke("7f", "10.0", 0xd8, 0x400001);
    expect(() => open(host, ["CAS_COUNT.RD"])).toThrow(/uncore_imc_0 on socket 0 is counting already.*--force/);
    open(host, ["CAS_COUNT.RD"], true).close();
    expect([peek("7f", "10.0", 0xd8), peek("7f", "10.0", 0xa0)]).toEqual([0x400001, 0x1234]);
  });

  it("refuses a second run, even a forced one on other boxes, until the first has ended", () => {
    const { host } = hostWith();
    const first = open(host, ["CAS_COUNT.RD"]);
    expect(() => open(host, ["REQUESTS.READS"], true)).toThrow(`Another pmon (process ${process.pid})`);
    first.close();
    expect(open(host, ["REQUESTS.READS"]).read()).toHaveLength(2);
  });

  it("restores after a write fails halfway", () => {
    const { host, registers } = hostWith();
    const before = registers();
    const port = new FilePort(host.files);
    const write = port.write.bind(port);
    let writes = 0;
    port.write = (...args) => (++writes === 12 ? JSON.parse("broken") : write(...args));
    const [[pass]] = planOf("CAS_COUNT.RD").lanes;
    const backend = new DirectBackend(host, [pass], false, port);
    expect(() => backend.start(pass)).toThrow(SyntaxError);
    expect(registers()).not.toEqual(before);
    backend.close();
    expect(registers()).toEqual(before);
  });

  it("warns of a socket that has only some of its boxes", () => {
    const { warnings } = open(hostWith({ hide: ["7f:10.4"] }).host, ["CAS_COUNT.RD", "REQUESTS.READS"]);
    expect(warnings).toEqual([
      expect.stringMatching(/channels differ: socket 0 has 1 iMC channel and socket 1 has 2\./),
    ]);
  });

  it("loses no signal that arrives while it is writing registers", () => {
    const onExit = new URL("../dist/direct/on-exit.js", import.meta.url);
    const script = `import("${onExit}").then(({ onExit }) => { const cancel = onExit(() => {}); process.kill(process.pid); cancel(); })`;
    expect(spawnSync(process.execPath, ["-e", script]).signal).toBe("SIGTERM");
  });

  it("polls by itself, so that two wraps between readings are both seen", () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => vi.useRealTimers());
    const { host, poke } = hostWith();
    const counting = open(host, ["REQUESTS.READS"]);
    for (const high of [0xc000, 0x8000, 0x4000]) {
      poke("3f", "0e.1", 0xa4, high);
      vi.advanceTimersByTime(30_000);
    }
    expect(BigInt(counting.read()[0].count)).toBe(9n << 46n);
  });
});

describe("after a run was killed", () => {
  function killedRun() {
    const made = hostWith();
    const before = made.registers();
    const counting = open(made.host, ["CAS_COUNT.RD"]);
    const journal = join(made.root, "run/pmon-bench/registers.json");
    const saved = readFileSync(journal);
    counting.close();
    writeFileSync(journal, saved);
    for (const bus of ["3f", "7f"]) made.poke(bus, "10.0", 0xd8, 0x400304);
    return { ...made, before, journal };
  }

  it("the next one cleans up, also in boxes that it does not use", () => {
    const { host, registers, before, journal } = killedRun();
    const next = open(host, ["REQUESTS.READS"]);
    next.close();
    expect([next.warnings, registers(), existsSync(journal)]).toEqual([
      [expect.stringContaining("was killed")],
      before,
      false,
    ]);
  });

  it("in a box that another program has taken since, only our own counter is stopped", () => {
    const { host, poke, peek } = killedRun();
    poke("7f", "10.0", 0xdc, 0x400001);
    poke("7f", "10.0", 0xa0, 77);
    open(host, ["REQUESTS.READS"]).close();
    expect([
      peek("3f", "10.0", 0xd8),
      peek("7f", "10.0", 0xd8),
      peek("7f", "10.0", 0xdc),
      peek("7f", "10.0", 0xa0),
    ]).toEqual([0, 0, 0x400001, 77]);
  });

  it("a record from before a reboot is ignored", () => {
    const { host, root, peek } = killedRun();
    writeFileSync(join(root, "proc/sys/kernel/random/boot_id"), "second\n");
    open(host, ["REQUESTS.READS"]).close();
    expect(peek("3f", "10.0", 0xd8)).toBe(0x400304);
  });
});

describe("the perf backend", () => {
  const formats = { "format/event": "config:0-7,21", "format/umask": "config:8-15", cpumask: "0,2" };
  const files = {
    ...pmuFiles("uncore_cbox_0", { type: 9, ...formats, "format/filter_nid": "config1:10-17" }),
    ...pmuFiles("uncore_qpi_0", {
      type: 8,
      ...formats,
      "format/match0": "config1:0-63",
      "format/mask0": "config2:0-63",
    }),
  };
  function opened(event, options) {
    const requests = [];
    const syscalls = { open: (request) => requests.push(request), enable: () => 0, read: () => 32, close() {} };
    new Counting(
      { ...hostWith({ files, ...options }).host, syscalls },
      planOf(event),
      { kind: "system" },
      { backend: "perf" },
    ).close();
    return requests.map(({ cpu, config1 }) => [cpu, config1]);
  }

  it("opens each socket with its own node filter", () => {
    expect(opened("TOR_INSERTS.NID_ALL with:nid=other_nodes")).toEqual([
      [0, 4n << 10n],
      [2, 1n << 10n],
    ]);
  });

  it("refuses a packet filter that Linux would silently skip", () => {
    expect(opened("DRS.AnyDataC")).toEqual([
      [0, 0x1c00n],
      [2, 0x1c00n],
    ]);
    expect(() => opened("DRS.AnyDataC", { hide: ["3f:08.6"] })).toThrow(/out of reach/);
  });

  it("opens one pass at a time, beside the events that are counted throughout", () => {
    const open = new Map();
    let lastFd = 0;
    const syscalls = {
      open: (request) => open.set(++lastFd, request) && lastFd,
      enable: () => 0,
      read: (fd) => (open.get(fd).readsGroup ? 32 : 24),
      close: (fd) => open.delete(fd),
    };
    const plan = planOf("TOR_INSERTS.NID_ALL with:nid=1", "TOR_INSERTS.NID_ALL with:nid=2", "page-faults");
    const counting = new Counting(
      { ...hostWith({ files }).host, syscalls },
      plan,
      { kind: "children" },
      { backend: "perf" },
    );
    const filters = () => [...open.values()].filter(({ type }) => type === 9).map(({ config1 }) => config1 >> 10n);
    const software = () => [...open].filter(([, { type }]) => type === 1).map(([fd]) => fd);
    const throughout = software();
    expect(throughout).not.toEqual([]);
    expect(filters()).toEqual([1n, 1n]);
    counting.select(1);
    expect([filters(), software()]).toEqual([[2n, 2n], throughout]);
    counting.close();
    expect(open.size).toBe(0);
  });

  it("calls a box without a PMU absent", () =>
    expect(() => opened("CAS_COUNT.RD")).toThrow(/BIOS hides the iMC boxes/));
});
