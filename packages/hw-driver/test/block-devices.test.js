import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { SystemFiles } from "../src/index.ts";
import { blockFolder, disksUnder } from "../src/storage/block-devices.ts";
import { allDiskSources, blockCounters, silentDiskWarnings, sourceFor } from "../src/storage/block-statistics.ts";
import { mountOf } from "../src/storage/mounts.ts";

const PORT = "sys/devices/pci0000:80/0000:80:03.0";
const NVME = `${PORT}/0000:81:00.0`;
const SATA = "sys/devices/pci0000:00/0000:00:1f.2";
const FOLDERS = {
  nvme0n1: "sys/devices/virtual/nvme-subsystem/nvme-subsys0/nvme0n1",
  sda: `${SATA}/ata1/host0/target0:0:0/0:0:0:0/block/sda`,
  vda: "sys/devices/pci0000:00/0000:00:02.0/virtio1/block/vda",
  ...Object.fromEntries(["md0", "dm-0", "loop0"].map((name) => [name, `sys/devices/virtual/block/${name}`])),
};
const statOf = (read, written) => `  9 0 ${read} 1 8 0 ${written} 1 0 2 3\n`;
const linkOf = (folder, which, speed, width) => ({
  [`${folder}/${which}_link_speed`]: `${speed} GT/s PCIe\n`,
  [`${folder}/${which}_link_width`]: width,
});

function host(changes = {}, moreLinks = {}) {
  const root = folderWith({
    ...Object.fromEntries(
      Object.values(FOLDERS).map((folder, index) => [`${folder}/stat`, statOf(100 + index, 200 + index)]),
    ),
    [`${FOLDERS.sda}/sda2/partition`]: 2,
    [`${FOLDERS.sda}/sda2/stat`]: statOf(7, 8),
    [`${NVME}/nvme/nvme0/state`]: "live",
    [`${NVME}/numa_node`]: 1,
    [`${NVME}/vendor`]: "0x144d",
    [`${SATA}/numa_node`]: -1,
    ...linkOf(NVME, "current", "8.0", 2),
    ...linkOf(NVME, "max", "16.0", 4),
    ...linkOf(PORT, "max", "8.0", 16),
    "proc/self/io": "rchar: 99\nread_bytes: 2048\nwrite_bytes: 1024\n",
    ...changes,
  });
  const links = {
    ...Object.fromEntries(Object.entries(FOLDERS).map(([name, folder]) => [`sys/block/${name}`, folder])),
    "sys/dev/block/253:0": FOLDERS["dm-0"],
    [`${FOLDERS["dm-0"]}/slaves/md0`]: FOLDERS.md0,
    [`${FOLDERS.md0}/slaves/sda2`]: `${FOLDERS.sda}/sda2`,
    [`${FOLDERS.md0}/slaves/nvme0n1`]: FOLDERS.nvme0n1,
    [`${dirname(FOLDERS.nvme0n1)}/nvme0`]: `${NVME}/nvme/nvme0`,
    ...moreLinks,
  };
  for (const [link, target] of Object.entries(links)) {
    mkdirSync(join(root, dirname(link)), { recursive: true });
    symlinkSync(relative(dirname(link), target), join(root, link));
  }
  return new SystemFiles(root);
}

it("follows device-mapper, md, a partition and NVMe multipath down to PCI functions", () => {
  const files = host();
  const link = (gigatransfersPerSecond, lanes) => ({ gigatransfersPerSecond, lanes });
  expect(disksUnder(files, blockFolder(files, "253:0"))).toEqual([
    {
      name: "nvme0n1",
      virtual: false,
      functions: [
        { address: "0000:81:00.0", node: 1, link: link(8, 2), deviceLink: link(16, 4), slotLink: link(8, 16) },
      ],
    },
    {
      name: "sda",
      virtual: false,
      functions: [{ address: "0000:00:1f.2", node: null, link: null, deviceLink: null, slotLink: null }],
    },
  ]);
});

it("knows virtio, loop and emulated drives for virtual", () => {
  const files = host({ [`${SATA}/subsystem_vendor`]: "0x1af4" });
  expect(["vda", "loop0", "sda"].map((name) => disksUnder(files, FOLDERS[name])[0].virtual)).toEqual([
    true,
    true,
    true,
  ]);
});

it("reads a partition's own statistics, or the process's where the drive keeps none", () => {
  const read = (files) => sourceFor(files, `${FOLDERS.sda}/sda2`).read();
  expect([read(host()), read(host({ [`${FOLDERS.sda}/queue/iostats`]: 0 }))]).toEqual([
    ["7", "8"],
    ["4", "2"],
  ]);
});

it("counts each byte of the whole host once", () => {
  const counts = blockCounters(allDiskSources(host()), ["block.sectors_written"]).read();
  expect(counts.map(({ pmu, count }) => [pmu, count])).toEqual([
    ["nvme0n1", "200"],
    ["sda", "201"],
    ["vda", "202"],
  ]);
});

const switchedOff = (...folders) => Object.fromEntries(folders.map((folder) => [`${folder}/queue/iostats`, 0]));

it("leaves out a disk that counts nothing and names it, and refuses only if no disk counts", () => {
  const files = host(switchedOff(FOLDERS.vda));
  expect(allDiskSources(files).map(({ name }) => name)).toEqual(["nvme0n1", "sda"]);
  expect(silentDiskWarnings(files)).toEqual([
    expect.stringMatching(/vda .* `echo 1 \| sudo tee \/sys\/block\/vda\/queue\/iostats`/),
  ]);
  expect(() => allDiskSources(host(switchedOff(FOLDERS.vda, FOLDERS.sda, FOLDERS.nvme0n1)))).toThrow(
    /Cannot count block events: nvme0n1 .* sda .* vda /,
  );
});

describe("a multipath NVMe namespace", () => {
  const [SECOND, THIRD] = ["sys/devices/pci0000:c0/0000:c1:00.0", "sys/devices/pci0000:00/0000:01:00.0"];
  const PATHS = { nvme0c0n1: `${NVME}/nvme/nvme0/nvme0c0n1`, nvme0c1n1: `${SECOND}/nvme/nvme1/nvme0c1n1` };
  const PARTITION = `${FOLDERS.nvme0n1}/nvme0n1p1`;
  /** Two controllers on node 1 lead to the namespace. A third, on node 0, leads only to another. */
  const multipath = (changes) =>
    host(
      {
        [`${PATHS.nvme0c0n1}/stat`]: statOf(30, 3),
        [`${PATHS.nvme0c1n1}/stat`]: statOf(40, 4),
        ...Object.fromEntries(Object.values(PATHS).map((path) => [`${path}/hidden`, 1])),
        [`${SECOND}/numa_node`]: 1,
        [`${THIRD}/numa_node`]: 0,
        [`${THIRD}/nvme/nvme2/nvme0c2n11/stat`]: statOf(500, 500),
        [`${PARTITION}/partition`]: 1,
        [`${PARTITION}/stat`]: statOf(0, 0),
        ...changes,
      },
      {
        ...Object.fromEntries(Object.entries(PATHS).map(([name, path]) => [`sys/block/${name}`, path])),
        [`${dirname(FOLDERS.nvme0n1)}/nvme1`]: dirname(PATHS.nvme0c1n1),
        [`${dirname(FOLDERS.nvme0n1)}/nvme2`]: `${THIRD}/nvme/nvme2`,
      },
    );
  const head = (read, written, iostats) => ({
    [`${FOLDERS.nvme0n1}/stat`]: statOf(read, written),
    [`${FOLDERS.nvme0n1}/queue/iostats`]: iostats,
  });

  it.each([
    ["only its paths count, as in Linux 6.1", head(0, 0, 0)],
    ["iostats has been switched on there to no effect", head(0, 0, 1)],
    ["it counts too, as in Linux 6.12", head(70, 7, 1)],
    ["its own count has been switched off", head(16, 0, 0)],
    ["its paths' counts have been switched off", { ...head(70, 7, 1), ...switchedOff(...Object.values(PATHS)) }],
  ])("is counted once when %s", (_, changes) => {
    const files = multipath(changes);
    const drives = allDiskSources(files).filter(({ name }) => name.startsWith("nvme"));
    expect(drives.map((source) => [source.name, ...source.read()])).toEqual([["nvme0n1", "70", "7"]]);
    expect(sourceFor(files, PARTITION).read()).toEqual(["70", "7"]);
    expect(silentDiskWarnings(files)).toEqual([]);
  });

  it("names the path's switch, not its own, when a path counts nothing", () => {
    expect(silentDiskWarnings(multipath({ ...head(0, 0, 0), ...switchedOff(PATHS.nvme0c1n1) }))).toEqual([
      expect.stringContaining("tee /sys/block/nvme0c1n1/queue/iostats`"),
    ]);
  });

  it("lies on the NUMA node of the controllers that lead to it", () => {
    expect(disksUnder(multipath(), PARTITION)[0].functions).toMatchObject([
      { address: "0000:81:00.0", node: 1 },
      { address: "0000:c1:00.0", node: 1 },
    ]);
  });
});

it("finds the mount that a path is on", () => {
  const mounts = [
    "/ rw shared:1 - ext4 /dev/sda2",
    "/my\\040data rw - xfs /dev/sdb",
    "/my\\040data rw - tmpfs none",
    "/my rw - btrfs /dev/sdc",
  ];
  const files = host({ "proc/self/mountinfo": mounts.map((mount) => `1 1 8:2 / ${mount} rw\n`).join("") });
  expect(["/my data/x", "/my", "/myself"].map((path) => mountOf(files, path).type)).toEqual(["tmpfs", "btrfs", "ext4"]);
});

it("gives a persistent-memory disk no PCI function", () => {
  const folder = "sys/devices/LNXSYSTM:00/ACPI0012:00/ndbus0/region0/block/pmem0";
  expect(disksUnder(host({ [`${folder}/stat`]: statOf(1, 2) }), folder)).toMatchObject([
    { name: "pmem0", functions: [] },
  ]);
});

const archive = referenceData("topologies/32em64t-2n8c+dax+nvme+mic+dimms.tar.bz2");

it.skipIf(!archive)("finds the drives in hwloc's tree of an E5-2680", () => {
  const root = folderWith();
  // Creating files takes most of the time, and no drive lies under these.
  const unused = ["devices/system", "usb*", "LNXSYBUS:00/PNP*", "power", "0000:80:02.2"].map(
    (name) => `--exclude=${name}`,
  );
  execFileSync("tar", [...unused, "-xjf", archive, "-C", root, "--strip-components=1"]);
  const files = new SystemFiles(root);
  const under = (name) => disksUnder(files, files.resolve(`sys/class/block/${name}`));
  expect(["nvme0n1p1", "sda", "pmem1"].flatMap(under)).toMatchObject([
    { name: "nvme0n1", virtual: false, functions: [{ address: "0000:00:02.0" }] },
    { name: "sda", functions: [{ address: "0000:00:1f.2" }] },
    { name: "pmem1", functions: [] },
  ]);
});
