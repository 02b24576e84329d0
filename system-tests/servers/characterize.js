import { guestRunning } from "../guest-support.js";

/** The steps of experiments/characterize.yaml. */
export const STEPS = [
  ...["bandwidth", "bandwidth", "latency", "numa", "mixes", "loaded-latency", "parallelism", "core-to-core"],
  ...["dma", "dma", "validation"],
];

/**
 * Runs `pmon run characterize` in a Sapphire Rapids, by default with a movable node, while `meanwhile` runs in the background. The
 * job's memory limit makes pmon choose working sets that the emulator can fill in seconds.
 */
export function characterizedGuest(meanwhile = ":", machine = { movableNode: true }) {
  const script = `
mkfs.ext4 -q -E lazy_itable_init=0,lazy_journal_init=0 /dev/nvme0n1; mkdir /run/disk; mount /dev/nvme0n1 /run/disk
cp /proc/zoneinfo zoneinfo.txt
job=/sys/fs/cgroup/job
echo +memory >/sys/fs/cgroup/cgroup.subtree_control; mkdir $job; echo 640M >$job/memory.max
(${meanwhile}) &
echo $$ >$job/cgroup.procs
refused run env -C /run/disk pmon run characterize --out /run/results >summary.txt
cp /run/results/* .
`;
  return guestRunning(script, { platform: "spr", linux: "6.12", ...machine });
}
