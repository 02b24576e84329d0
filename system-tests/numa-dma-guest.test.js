import { describe, expect, it } from "vitest";
import { installed } from "../test-support/pmon.js";
import { GUEST_READY, guestRunning } from "./guest-support.js";

const HAS_DISK_TOOLS = ["addpart", "dmsetup", "mkfs.ext4"].every(installed);
const SMALL = "size: 8MiB, seconds: 0.05, samples: 2, variant: avx-x1";

const NUMA = `
start_resident
cat >whole.yaml <<END
validate: false
steps:
  - { measure: numa, ${SMALL} }
  - { measure: dma, kernels: dma-to-host, path: /dev/nvme0n1, memNodes: all, seconds: 0.5 }
END
cat whole.yaml - >cpuset.yaml <<END
  - { measure: loaded-latency, mixes: 2:1, budget: 0, memNode: 1, ${SMALL} }
  - { measure: core-to-core, seconds: 0.003, samples: 1, budget: 100 }
END
resident measure whole

cgroup=/sys/fs/cgroup/pmon
echo +cpuset >/sys/fs/cgroup/cgroup.subtree_control; mkdir $cgroup
echo 1-3 >$cgroup/cpuset.cpus
echo $RESIDENT >$cgroup/cgroup.procs
resident measure cpuset

refused moved resident with-moved-pages $cgroup/cpuset.mems bench load --mem-node 0 --threads 1 --size 64MiB --seconds 4 --variant avx-x1
refused barred resident pmon bench chase --mem-node 0
echo $RESIDENT >/sys/fs/cgroup/cgroup.procs

refused raw resident pmon bench dma-from-host --path /dev/nvme0n1
cp /sys/block/nvme0n1/stat stat.txt
`;

/** ext4 on a device-mapper target, on an md mirror of two partitions. */
const STACK = `
md=/sys/block/md0/md
echo md0 >/sys/module/md_mod/parameters/new_array
echo none >$md/metadata_version; echo raid1 >$md/level; echo 2 >$md/raid_disks; echo none >$md/resync_start
for part in 1 2; do
  addpart /dev/nvme0n1 $part $((part * 262144)) 131072
  cat /sys/block/nvme0n1/nvme0n1p$part/dev >$md/new_dev
  echo $((part - 1)) >$md/dev-nvme0n1p$part/slot
done
echo 65536 >$md/component_size; echo active >$md/array_state
dmsetup create --noudevsync top --table '0 131072 linear /dev/md0 0'
mkfs.ext4 -q -b 4096 -E lazy_itable_init=0,lazy_journal_init=0 /dev/dm-0; mkdir /run/disk; mount /dev/dm-0 /run/disk
resident pmon bench dma-from-host --path /run/disk --size 8MiB --json >stack.json
refused full resident pmon bench dma-from-host --path /run/disk --size 100MiB
ls -A /run/disk >left.txt

# With its data in the journal, ext4 accepts O_DIRECT and uses the page cache all the same.
umount /run/disk; mount -o data=journal /dev/dm-0 /run/disk
refused cached resident pmon bench dma-to-host --path /run/disk --size 8MiB --seconds 0.2
`;

describe.skipIf(!GUEST_READY)("NUMA and DMA in an emulated two-socket server", () => {
  const { files, json } = guestRunning(NUMA + (HAS_DISK_TOOLS ? STACK : ""));
  const stepOf = (run, type) => json(`${run}.json`).steps.find((step) => step.type === type);
  const nodesOf = ({ sampled }) => sampled.map(({ node }) => node);

  it("every pair of nodes runs on the CPU node's CPUs, with every sampled page on the node asked for", () => {
    const found = stepOf("whole", "numa").pairs.map(({ cpuNode, memory, bandwidth, latency }) => [
      [cpuNode, memory],
      [bandwidth.cpus, latency.cpu],
      [nodesOf(bandwidth.pages), nodesOf(latency.pages)],
    ]);
    const cpusOf = { 0: [0, 1], 1: [2, 3] };
    const expected = [0, 1].flatMap((node) =>
      [0, 1, "interleaved"].map((memory) => {
        const homes = memory === "interleaved" ? [0, 1] : [memory];
        return [
          [node, memory],
          [cpusOf[node], cpusOf[node][0]],
          [homes, homes],
        ];
      }),
    );
    expect(found).toEqual(expected);
  });

  it("remote traffic is expected at the other socket's memory and on the QPI link, and is counted beside the kernel", () => {
    const { pairs, subjects } = stepOf("whole", "numa");
    const { expected, counted } = pairs[1].bandwidth.traffic;
    expect(expected).toMatchObject({ "dram.read": [{ socket: 1 }], "link.data": [{ socket: 0, otherEnd: 1 }] });
    expect(pairs[0].bandwidth.traffic.expected["link.data"]).toBeUndefined();
    expect(subjects.map(({ name }) => name)).toEqual(["dram.read", "dram.write", "remote.read", "link.data"]);
    expect(counted.counts.filter(({ pmu, count }) => pmu.startsWith("uncore_imc") && count !== "0")).toHaveLength(16);
  });

  it("every step keeps to a cpuset without CPU 0", () => {
    expect(stepOf("cpuset", "numa").pairs.map(({ bandwidth }) => bandwidth.cpus.join())).toEqual([
      "1",
      "1",
      "1",
      "2,3",
      "2,3",
      "2,3",
    ]);
    expect(stepOf("cpuset", "loaded-latency").curves).toMatchObject([
      { chase: { cpu: 1 }, injectors: { cpus: [2, 3] } },
    ]);
    expect(stepOf("cpuset", "core-to-core").pairs.map(({ cpus }) => cpus.join())).toEqual(["1,2", "1,3", "2,3"]);
  });

  it("pages that are moved during a run make it an error", () =>
    expect(files["moved.txt"]).toMatch(/bound to node 0 is not in place.*node 1 holds.*\n3\n$/));

  it("a node outside the cpuset is refused", () =>
    expect(files["barred.txt"]).toMatch(/node 0 has no memory.*Choose from: 1.\n3\n$/));

  it("DMA into each node matches the block statistics within 0.1%, and the drive is node 1's", () => {
    const { drive, points } = stepOf("whole", "dma");
    const shares = points.map(
      ({ samples, blockLayerBytes }) => blockLayerBytes / samples.reduce((sum, { work }) => sum + work, 0),
    );
    console.log("Block layer over pmon's bytes:", shares);
    expect(points.map(({ pages }) => nodesOf(pages))).toEqual([[0], [0], [1], [1]]);
    for (const share of shares) expect(Math.abs(share - 1)).toBeLessThan(0.001);
    expect(drive).toMatchObject({
      kind: "device",
      disks: [{ name: "nvme0n1", virtual: true, functions: [{ node: 1 }] }],
    });
    expect(points[0].traffic.expected).toMatchObject({ "dma.toHost": [{ socket: 1 }], "link.data": [{ socket: 0 }] });
  });

  it("a raw device is never written", () => {
    expect(files["raw.txt"]).toMatch(/never writes to an existing device.*\n2\n$/);
    expect(files["stat.txt"].trim().split(/\s+/)[6]).toBe("0");
  });

  describe.skipIf(!HAS_DISK_TOOLS)("on a file system over device-mapper, md and partitions", () => {
    it("the path leads to the drive's PCI function", () => {
      const { drive, bytes, blockLayerBytes } = json("stack.json");
      expect(drive).toMatchObject({
        fileSystem: "ext4",
        device: "dm-0",
        disks: [{ name: "nvme0n1", functions: [{ address: "0000:a1:00.0", node: 1 }] }],
      });
      expect(blockLayerBytes / bytes).toBeCloseTo(1, 2);
    });

    it("a disk that is too full is a clear error, and nothing is left on it", () => {
      expect(files["full.txt"]).toMatch(/too full for a scratch file of 100 MiB.*\n3\n$/);
      expect(files["left.txt"]).toBe("lost+found\n");
    });

    it("a file system that ignores O_DIRECT is refused", () =>
      expect(files["cached.txt"]).toMatch(/(ignores O_DIRECT|no direct I\/O).*\n3\n$/));
  });
});
