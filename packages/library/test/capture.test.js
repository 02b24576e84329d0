import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { dirname, join, relative } from "node:path";
import { gzipSync } from "node:zlib";
import { SystemFiles, assumedStorage, blockCounters, readMemoryLimits } from "@pmon-bench/hw-driver";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { PROJECT, folderWith, referenceData } from "../../../test-support/files.js";
import { memoryChannelFiles, twoSocketFiles } from "../../../test-support/hosts.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import { captureHost } from "../src/capture.ts";
import { doctor } from "../src/doctor.ts";
import { estimate } from "../src/run.ts";

const SECRET = "s3cret";
const GUID = "f8b3781a-1e82-4818-a1c3-63d806ec15bb";
const UID = "471147";
const GROUP = `user.slice/user-${UID}.slice/${SECRET}.scope`;
const NVME = "sys/devices/pci0000:80/0000:80:03.0/0000:81:00.0";
const DISKS = {
  nvme0n1: "sys/devices/virtual/nvme-subsystem/nvme-subsys0/nvme0n1",
  nvme0c0n1: `${NVME}/nvme/nvme0/nvme0c0n1`,
  sda: `sys/devices/LNXSYSTM:00/VMBUS:01/${GUID}/host0/target0:0:0/0:0:0:0/block/sda`,
  "dm-0": "sys/devices/virtual/block/dm-0",
  [`md_${SECRET}`]: `sys/devices/virtual/block/md_${SECRET}`,
};

/** SMBIOS's memory device of 32 GiB at 3200 MT/s, whose third to sixth strings name its maker, serial number, asset tag and part. */
function dimm(channel) {
  const fixed = Buffer.alloc(0x28);
  fixed.set([17, 0x28]);
  fixed.writeUInt16LE(0x7fff, 0x0c);
  fixed.set([1, 2], 0x10);
  fixed.set([3, 4, 5, 6], 0x17);
  fixed.writeUInt16LE(3200, 0x20);
  const strings = ["DIMM 0", `P0 CHANNEL ${channel}`, ...Array(4).fill(SECRET)];
  return Buffer.concat([fixed, Buffer.from(`${strings.join("\0")}\0\0`)]);
}

const inGroup = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
const CGROUPS = {
  2: {
    "proc/mounts": `${SECRET}:/export /home/${SECRET} nfs rw 0 0\ncgroup2 /run/${SECRET} cgroup2 rw 0 0\n`,
    "proc/self/cgroup": `0::/${GROUP}\n`,
    ...inGroup(`run/${SECRET}/${dirname(GROUP)}`, {
      "memory.max": 2 ** 33,
      "memory.current": 2 ** 30,
      "cpu.max": "250000 100000",
    }),
    ...inGroup(`run/${SECRET}/${GROUP}`, { "cpuset.cpus.effective": "0-5", "cgroup.procs": UID }),
  },
  1: {
    "proc/mounts": ["cpu,cpuacct", "memory", "cpuset"]
      .map((name) => `${SECRET} /sys/fs/cgroup/${name} cgroup rw,${name},name=${SECRET} 0 0\n`)
      .join(""),
    "proc/self/cgroup": `3:cpu,cpuacct:/${GROUP}\n2:memory:/${SECRET}\n1:cpuset:/\n`,
    "proc/self/cpuset": `/${SECRET}`,
    ...inGroup(`sys/fs/cgroup/cpu,cpuacct/${GROUP}`, { "cpu.cfs_quota_us": 250_000, "cpu.cfs_period_us": 100_000 }),
    ...inGroup(`sys/fs/cgroup/memory/${SECRET}`, {
      "memory.limit_in_bytes": 2 ** 33,
      "memory.usage_in_bytes": 2 ** 30,
    }),
    "sys/fs/cgroup/cpuset/cpuset.effective_cpus": "0-5",
  },
};

/** A server with an identifier in every place where real ones have them. */
function telltaleHost(cgroupVersion = 2, changes = {}) {
  const secrets = [
    ...["version", "cmdline", "self/mountinfo", "sys/kernel/hostname", "sys/kernel/random/boot_id"].map(
      (name) => `proc/${name}`,
    ),
    ...["product_serial", "product_uuid", "chassis_asset_tag"].map((name) => `sys/class/dmi/id/${name}`),
    ...["serial", "subsysnqn", "hostnqn"].map((name) => `${NVME}/nvme/nvme0/${name}`),
    ...[`${DISKS.nvme0n1}/wwid`, `${DISKS["dm-0"]}/dm/name`, `${NVME}/config`, `${NVME}/vpd`],
    ...["sys/firmware/dmi/entries/1-0/raw", "sys/devices/system/edac/mc/mc0/dimm0/dimm_label"],
  ];
  const root = folderWith({
    ...twoSocketFiles(),
    ...memoryChannelFiles(0),
    ...CGROUPS[cgroupVersion],
    ...Object.fromEntries(secrets.map((path) => [path, SECRET])),
    ...Object.fromEntries(Object.values(DISKS).map((folder) => [`${folder}/stat`, "1 0 70 1 1 0 80 1 0 2 3"])),
    "proc/cpuinfo": `vendor_id\t: GenuineIntel\ncpu family\t: 6\nmodel\t\t: 85\nstepping\t: 4\nSerial\t\t: ${SECRET}\n`,
    "proc/self/status": `Name:\t${SECRET}\nUid:\t${UID}\t${UID}\nGroups:\t${UID}\nSeccomp:\t0\n`,
    "proc/sys/kernel/osrelease": "5.14.0-427.13.1.el9_4.x86_64",
    "sys/firmware/dmi/entries/17-0/raw": dimm("A"),
    "sys/firmware/dmi/entries/17-1/raw": dimm("B"),
    "sys/devices/system/edac/mc/mc0/dimm0/dimm_location": "channel 0 slot 0",
    "sys/devices/system/cpu/cpu0/cache/index0/level": 1,
    "sys/devices/system/cpu/cpu0/cache/index0/size": "32K",
    "sys/bus/pci/devices/0000:81:00.0/vendor": "0x8086",
    [`${DISKS.nvme0n1}/stat`]: "0 0 0 0 0 0 0 0 0 0 0",
    [`${DISKS.nvme0c0n1}/hidden`]: 1,
    [`${NVME}/numa_node`]: 1,
    [`${NVME}/max_link_speed`]: "16.0 GT/s PCIe",
    [`${NVME}/max_link_width`]: 4,
    ...changes,
  });
  const links = {
    ...Object.fromEntries(Object.entries(DISKS).map(([name, folder]) => [`sys/block/${name}`, folder])),
    [`${dirname(DISKS.nvme0n1)}/nvme0`]: dirname(DISKS.nvme0c0n1),
    [`${DISKS["dm-0"]}/slaves/md_${SECRET}`]: DISKS[`md_${SECRET}`],
  };
  for (const [link, target] of Object.entries(links)) {
    mkdirSync(join(root, dirname(link)), { recursive: true });
    symlinkSync(relative(dirname(link), target), join(root, link));
  }
  return root;
}

function captured(root, name = "capture.json") {
  const out = join(folderWith(), name);
  captureHost({ root, out });
  return out;
}

/** All that pmon makes of a host's files, but for its name. */
async function answersOf(root) {
  const { host, checks } = await doctor({ root });
  const files = new SystemFiles(root);
  const storage = assumedStorage(files, { path: ".", bytes: "auto", blockSizes: [4096] });
  return {
    host: { ...host, name: null },
    checks,
    limits: readMemoryLimits(files).map(({ availableBytes, node }) => [node, availableBytes]),
    drive: storage.describe(),
    sectors:
      storage.sectors &&
      blockCounters([storage.sectors])
        .read()
        .map(({ count }) => count),
  };
}

describe.each([1, 2])("the capture of a host with cgroups of version %d", (version) => {
  it("holds none of its identifiers, and gives the same answers", async () => {
    const root = telltaleHost(version);
    const capture = captured(root);
    expect(readFileSync(capture, "utf8")).not.toMatch(new RegExp([SECRET, GUID.slice(0, 8), UID].join("|")));
    const answers = await answersOf(capture);
    expect(answers).toEqual(await answersOf(root));
    expect(answers).toMatchObject({
      host: {
        platform: "skx",
        kernel: "5.14.0-427.13.1.el9_4.x86_64",
        dimmPeak: { bytesPerSecond: 51.2e9 },
        settings: { cpuQuota: 2.5 },
        topology: { allowedCpus: [0, 1, 2, 3, 4, 5] },
      },
      limits: [[null, 7 * 2 ** 30]],
      drive: { disks: [{ name: "nvme0n1", functions: [{ node: 1, deviceLink: { lanes: 4 } }] }] },
      sectors: ["70", "80"],
    });
  });
});

it("plans a run for the captured host, and runs none there", async () => {
  const root = telltaleHost();
  const steps = [
    { measure: "bandwidth", kernels: ["load"], threads: [6], size: "1GiB" },
    { measure: "dma" },
    { measure: "validation", quantities: ["dram.read"] },
  ];
  const capture = captured(root, "capture.json.gz");
  const planned = await estimate({ steps }, { root: capture });
  expect(planned).toEqual(await estimate({ steps }, { root }));
  expect(planned.steps.filter(({ skipped, seconds }) => skipped || seconds === 0)).toEqual([]);
  await expect(estimate({ steps: [{ ...steps[0], size: "8GiB" }] }, { root: capture })).rejects.toThrow(/cgroup limit/);
  expect(await pmonInProcess(["run", "--root", capture], { cwd: folderWith() })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("--dry-run"),
  });
});

it("describes this host as the host itself does, without its name", async () => {
  const out = join(folderWith(), "capture.json");
  const { status, checks, stderr, ...live } = await jsonInProcess(["doctor", "--capture", out]);
  expect([status, stderr, checks.length > 0]).toEqual([0, expect.stringContaining(out), true]);
  const { cpus, nodes, caches, pmus, processor, settings, allowedCpus } = live;
  expect(await jsonInProcess(["doctor", "--root", out])).toMatchObject({
    cpus,
    nodes,
    caches,
    pmus,
    processor,
    settings,
    allowedCpus,
  });
  expect(Object.values(JSON.parse(readFileSync(out, "utf8")).files)).not.toContain(hostname());
});

it.each([
  ["6.1.0-28-amd64"],
  ["6.12.22+bpo-cloud-arm64"],
  ["6.8.0-1015-nvidia-64k"],
  ["5.10.0-60.18.0.50.oe2203.aarch64"],
  ["5.15.0-205.149.5.1.el9uek.x86_64"],
  ["6.9.0-rc3-alice-lab7+", "6.9.0-rc3-custom-custom+"],
])("keeps of the kernel release %s what distributions write", (release, kept = release) => {
  const root = folderWith({ "sys/devices/system/cpu/online": "0", "proc/sys/kernel/osrelease": release });
  expect(captureHost({ root }).files["proc/sys/kernel/osrelease"]).toBe(kept);
});

const archive = referenceData("topologies/16amd64-8n2c-cpusets.tar.bz2");

it.skipIf(!archive)("gives the same answers as hwloc's copy of a server with cpusets", async () => {
  const folder = folderWith();
  execFileSync("tar", ["-xf", archive, "-C", folder, "--strip-components=1"]);
  expect(await answersOf(captured(folder))).toEqual(await answersOf(folder));
});

describe("the allow-list keeps up with what pmon reads", () => {
  /** What a capture leaves out on purpose. */
  const EXCUSED = {
    "an identifier": /^proc\/(sys\/kernel\/(hostname|random\/boot_id)|self\/mountinfo)$/,
    "written anew": /^proc\/(mounts|self\/(cgroup|cpuset))$/,
    "only of use while measuring": /^proc\/(thread-self|self\/(stat|smaps|task|fd))\b/,
  };
  const isExcused = (path) => Object.values(EXCUSED).some((pattern) => pattern.test(path));

  it("has every file and field that it asks a host for, even those that the host lacks", async () => {
    const root = telltaleHost(2, {
      "proc/mounts": "cgroup2 /sys/fs/cgroup cgroup2 rw 0 0",
      "proc/self/cgroup": "0::/",
    });
    const asked = new Map();
    const { text, fields } = SystemFiles.prototype;
    onTestFinished(() => vi.restoreAllMocks());
    const note = (path) => asked.get(path) ?? asked.set(path, new Set()).get(path);
    vi.spyOn(SystemFiles.prototype, "text").mockImplementation(function (path) {
      note(path);
      return text.call(this, path);
    });
    // No field is found, so that every alternative is asked for.
    vi.spyOn(SystemFiles.prototype, "fields").mockImplementation((path) =>
      Object.assign(new Map(), { get: (name) => void note(path).add(name) }),
    );
    await answersOf(root);
    await estimate("quick", { root });
    vi.restoreAllMocks();

    const [original, wanted] = [new SystemFiles(root), [...asked].filter(([path]) => !isExcused(path))];
    for (const [path, names] of wanted) {
      if (names.size === 0 && original.text(path) !== undefined) continue;
      mkdirSync(join(root, dirname(path)), { recursive: true });
      writeFileSync(join(root, path), [...names].map((name) => `${name}: 1\n`).join("") || "1");
    }
    const copy = new SystemFiles(captured(root));
    const lacks = ([path, names]) =>
      copy.text(path) === undefined || [...names].some((name) => !fields.call(copy, path).has(name));
    expect(wanted.length).toBeGreaterThan(60);
    // The folders on the way to this disk have other names in the capture.
    expect(wanted.filter(([path]) => !path.includes(GUID) && !path.includes(SECRET)).filter(lacks)).toEqual([]);
  });

  it("has every path that the source spells out", () => {
    const sources = readdirSync(join(PROJECT, "packages")).flatMap((name) => {
      const folder = join(PROJECT, "packages", name, "src");
      return readdirSync(folder, { recursive: true }).flatMap((path) =>
        path.endsWith(".ts") && !path.includes("capture") ? readFileSync(join(folder, path), "utf8") : [],
      );
    });
    const spelt = [...sources.join().matchAll(/["`]\/?((?:sys|proc)\/\w[\w/.-]*?)\/?(["`]|\$\{)/g)];
    const paths = [...new Set(spelt.map(([, path]) => path))].filter((path) => !isExcused(path));
    const known = [
      ...choicesIn(readFileSync(join(PROJECT, "packages/hw-driver/src/host/capture/allow-list.ts"), "utf8")),
      "sys/block",
      "sys/dev/block",
    ];
    expect(paths.length).toBeGreaterThan(15);
    expect(paths.filter((path) => !known.some((pattern) => pattern.startsWith(path)))).toEqual([]);
  });

  function choicesIn(allowList) {
    return [...allowList.matchAll(/"((?:sys|proc)\/[^"{]*)(?:\{([^}]*)\})?/g)].flatMap(([, start, choices = ""]) =>
      choices.split(",").map((choice) => start + choice),
    );
  }
});

it("replaces only an earlier capture, and only when asked", async () => {
  const root = folderWith({ "sys/devices/system/cpu/online": "0" });
  const cwd = folderWith({ "notes.txt": "mine", empty: "" });
  symlinkSync("nowhere", join(cwd, "dangling"));
  const capture = async (...args) =>
    (await pmonInProcess(["doctor", "--root", root, "--capture", ...args], { cwd })).status;
  const attempts = [
    ["new.json"],
    ["new.json"],
    ["new.json", "--overwrite"],
    ["empty"],
    ["notes.txt", "--overwrite"],
    ["dangling"],
    ["."],
    ["no/folder"],
  ];
  const statuses = [];
  for (const args of attempts) statuses.push(await capture(...args));
  expect(statuses).toEqual([0, 2, 0, 0, 2, 2, 2, 3]);
  expect(readFileSync(join(cwd, "notes.txt"), "utf8")).toBe("mine");
  expect(readdirSync(cwd).sort()).toEqual(["dangling", "empty", "new.json", "notes.txt"]);
});

const SOUND = {
  format: "pmon-capture",
  version: 1,
  files: { "sys/devices/system/cpu/online": "0" },
  links: {},
  emptyFolders: [],
};

it.each([
  ["an empty file", "", /is not a pmon capture/],
  ["a run file", '{"formatVersion": 1}', /is not a pmon capture/],
  ["a gzipped archive", gzipSync(Buffer.alloc(1024)), /is not a pmon capture/],
  ["a cut capture", JSON.stringify(SOUND).slice(0, -9), /damaged: it is cut short/],
  ["a cut gzipped capture", gzipSync(JSON.stringify(SOUND)).subarray(0, -9), /damaged: its gzip data/],
  ["a capture with a number for a text", JSON.stringify({ ...SOUND, files: { a: 1 } }), /damaged: its "files"/],
  ["a later version", JSON.stringify({ ...SOUND, version: 2 }), /version 2.*Update pmon/],
  ["a capture of no host", JSON.stringify({ ...SOUND, files: {} }), /Found no CPUs/],
])("refuses %s as a root", async (_, content, message) => {
  const root = join(folderWith({ given: content }), "given");
  await expect(doctor({ root })).rejects.toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
});

it("refuses to plan for a capture that allows no online CPU", async () => {
  const files = { ...SOUND.files, "proc/self/status": "Cpus_allowed_list:\t7\n" };
  const root = join(folderWith({ given: JSON.stringify({ ...SOUND, files }) }), "given");
  expect(await pmonInProcess(["run", "--dry-run", "--root", root])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("allows no online CPU"),
  });
});
