// All that a capture may hold. When pmon starts to read another file or field, add it here, unless it can identify a
// host or a person. capture.test.js fails until each such read is either listed here or excused there.
import { scrubDimm } from "../dimms.js";
import type { SystemFiles } from "../system-files.js";

/** Gives what a capture keeps of a file, or undefined to leave it out. */
export type Keeper = (files: SystemFiles, path: string) => string | undefined;

const whole: Keeper = (files, path) => files.text(path);

/** The first `name: value` line of each of these names. */
const fields =
  (...names: string[]): Keeper =>
  (files, path) =>
    [...files.fields(path)].flatMap(([name, value]) => (names.includes(name) ? `${name}: ${value}` : [])).join("\n") ||
    undefined;

const lines =
  (pattern: RegExp): Keeper =>
  (files, path) =>
    files
      .text(path)
      ?.split("\n")
      .filter((line) => pattern.test(line))
      .join("\n");

/** Numbers, and the words with which distributions name their kernels, architectures and flavours. */
const RELEASE_WORD = new RegExp(
  `^(${[
    "|rc|rt|lts|el|fc|deb|bpo|amzn|oe|an|al|ky|tl|lp|azl|cm|arch|elrepo|uek|generic|default|lowlatency|realtime|debug",
    "cloud|aws|azure|gcp|gke|oracle|ibm|nvidia|oem|pve|kvm|microsoft|standard|WSL|x|amd|arm|aarch|ppc|sp",
  ].join("|")})\\d*(k|le|uek|sp\\d+)?$`,
);

/** Whoever builds a kernel can append anything to its release, such as their own name. */
const release: Keeper = (files, path) =>
  files.text(path)?.replace(/[^-._+~]+/g, (word) => (RELEASE_WORD.test(word) ? word : "custom"));

/**
 * Paths, with `{a,b}` for a choice, `#` for a number and `*` for any name. One that ends in a slash is a folder that
 * matters even if it is empty.
 */
export const HOST_FILES: Record<string, Keeper> = {
  "proc/cpuinfo": fields(
    ...["vendor_id", "cpu family", "model", "model name", "stepping", "flags", "cpu"],
    ...["CPU implementer", "CPU architecture", "CPU part", "CPU revision"],
  ),
  "proc/meminfo": whole,
  "proc/zoneinfo": lines(/^Node \d+, zone|^\s+present\s/),
  "proc/self/status": fields("Cpus_allowed_list", "Mems_allowed_list", "CapEff", "Seccomp"),
  "proc/self/io": fields("read_bytes", "write_bytes"),
  "proc/self/limits": lines(/^Max open files/),
  "proc/sys/kernel/osrelease": release,
  "proc/sys/kernel/{numa_balancing,perf_event_paranoid}": whole,
  "sys/kernel/mm/transparent_hugepage/{enabled,hpage_pmd_size}": whole,
  "sys/kernel/security/lockdown": whole,
  "sys/module/msr/parameters/allow_writes": whole,
  "sys/class/dmi/id/{sys_vendor,product_name}": whole,
  "sys/firmware/dmi/entries/17-#/raw": (files, path) => scrubDimm(files.bytes(path))?.toString("latin1"),
  "sys/devices/system/edac/mc/mc#/{dimm#,rank#}/{dimm_location,size}": whole,
  "sys/devices/system/cpu/{online,cpu#/,cpu#/online,cpu#/cpufreq/scaling_governor}": whole,
  "sys/devices/system/cpu/cpu#/topology/{physical_package_id,thread_siblings_list,thread_siblings}": whole,
  "sys/devices/system/cpu/cpu#/cache/index#/{level,type,size,shared_cpu_list,shared_cpu_map}": whole,
  "sys/devices/system/node/node#/{,cpulist,cpumap,distance,meminfo}": whole,
  "sys/bus/event_source/devices/*/{type,alias,cpumask,cpus,format/*,events/*}": whole,
  "sys/bus/pci/devices/*/{vendor,device}": whole,
};

/** In each cgroup of this process, and in their ancestors. */
export const CGROUP_FILES: Record<string, Keeper> = {
  "{cpus,mems}": whole,
  "cpuset.{cpus,mems}{,.effective}": whole,
  "cpuset.effective_{cpus,mems}": whole,
  "cpu.{max,cfs_quota_us,cfs_period_us}": whole,
  "memory.{max,high,current,limit_in_bytes,usage_in_bytes}": whole,
  "memory.stat": lines(/^(total_)?(in)?active_file /),
};

/** In the folder of a disk or a partition. */
export const DISK_FILES: Record<string, Keeper> = {
  "{stat,size,hidden,partition,queue/iostats,queue/logical_block_size}": whole,
};

/** In the folder of each PCI function above a disk. */
export const PCI_FILES: Record<string, Keeper> = {
  "{numa_node,vendor,subsystem_vendor}": whole,
  "{current,max}_link_{speed,width}": whole,
};

/** The names that Linux itself makes up on the way to a disk. Others may hold a GUID, or a name that someone chose. */
export const DEVICE_NAME = new RegExp(
  `^(${[
    "sys|dev|devices|virtual|platform|block|slaves|multipath|nvme|nvme-subsystem|nvme-fabrics|ctl",
    "(pci)?[\\da-f]{4,5}:[\\da-f]{2}(:[\\da-f]{2}\\.[0-7])?",
    "(target|port-|rport-|expander-|end_device-|VMBUS:)?\\d{1,7}([:-]\\d{1,7}){0,3}",
    "(ata|host|session|usb|virtio|vbd-|nvme-subsys)\\d+",
    "nvme\\d+(c\\d+)?(n\\d+)?(p\\d+)?",
    "(sd|vd|xvd|hd)[a-z]{1,3}\\d*",
    "(dm-|md|loop|ram|zram|pmem|mmcblk|nbd|rbd|drbd|bcache|zd|sr)\\d+(p\\d+)?",
  ].join("|")})$`,
);
