// QEMU's command line for a two-socket server.
import { CORES_PER_SOCKET, NODE_BYTES, SOCKETS } from "./machine.js";
import type { UncoreDevice } from "./uncore-devices.js";

export interface MachineOptions {
  /** Puts the drive in an NVMe subsystem, so that Linux reaches it through a hidden path device. */
  multipath?: boolean | undefined;
  /** Adds a node without CPUs, all of whose memory is in ZONE_MOVABLE, as CXL memory is by default. */
  movableNode?: boolean | undefined;
  /** Gives each socket 16 cores in four NUMA nodes, as SNC-4 or NPS4 does. */
  large?: boolean | undefined;
}

export interface BootFiles {
  image: string;
  initramfs: string;
  exchange: string;
  drive: string;
}

/** The descriptor of the first device's socket in QEMU. */
export const FIRST_FD = 3;

type Option = readonly [name: string, value: string];

const KERNEL_ARGUMENTS = [
  "console=ttyS0 quiet panic=-1",
  // A guest that has locked up ends with a backtrace after twice this time, which no slow host should reach.
  "softlockup_panic=1 softlockup_all_cpu_backtrace=1 watchdog_thresh=60",
  // These checks compare timers, and would take a pause of the host for faulty hardware.
  "no_timer_check tsc=reliable",
  // QEMU reuses translated code only at the same virtual address, so ASLR would have it translate libc for each process.
  "norandmaps",
  "memhp_default_state=online_movable",
  "mitigations=off init_on_alloc=0 cryptomgr.notests audit=0",
];

const NODE_GIB = NODE_BYTES / 2 ** 30;

const escaped = (path: string): string => path.replaceAll(",", ",,");

interface Shape {
  coresPerSocket: number;
  nodesPerSocket: number;
}

const SMALL: Shape = { coresPerSocket: CORES_PER_SOCKET, nodesPerSocket: 1 };
const LARGE: Shape = { coresPerSocket: 16, nodesPerSocket: 4 };
const DISTANCES = { sameSocket: 12, otherSocket: 32 };

// Proxy devices require guest memory that can be shared with another process.
const memoryOf = (node: number, bytes = NODE_BYTES): Option => [
  "object",
  `memory-backend-memfd,id=memory${node},size=${bytes},share=on`,
];

function nodeOptions({ coresPerSocket, nodesPerSocket }: Shape): Option[] {
  const cores = coresPerSocket / nodesPerSocket;
  const nodes = Array.from({ length: SOCKETS.length * nodesPerSocket }, (_, node) => node);
  const socketOf = (node: number): number => Math.floor(node / nodesPerSocket);
  const distancesFrom = (from: number): Option[] =>
    nodes.slice(from + 1).map((to) => {
      const distance = socketOf(from) === socketOf(to) ? DISTANCES.sameSocket : DISTANCES.otherSocket;
      return ["numa", `dist,src=${from},dst=${to},val=${distance}`];
    });
  return [
    ...nodes.flatMap((node): Option[] => [
      memoryOf(node, NODE_BYTES / nodesPerSocket),
      ["numa", `node,nodeid=${node},memdev=memory${node},cpus=${node * cores}-${(node + 1) * cores - 1}`],
    ]),
    ...(nodesPerSocket > 1 ? nodes.flatMap(distancesFrom) : []),
  ];
}

function socketOptions(socket: number, { nodesPerSocket }: Shape): Option[] {
  return [
    // Behind an expander and a bridge there is no legacy interrupt routing, which would need KVM.
    [
      "device",
      `pxb-pcie,id=expander${socket},bus=pcie.0,bus_nr=${0x3e + 0x40 * socket},numa_node=${socket * nodesPerSocket}`,
    ],
    ["device", `pci-bridge,id=uncore${socket},bus=expander${socket},chassis_nr=${socket + 1},shpc=off`],
  ];
}

function memoryOptions(movableNode: boolean): Option[] {
  const node = SOCKETS.length;
  if (!movableNode) return [["m", `${node * NODE_GIB}G`]];
  return [
    ["m", `${node * NODE_GIB}G,slots=1,maxmem=${(node + 1) * NODE_GIB}G`],
    memoryOf(node),
    ["numa", `node,nodeid=${node}`],
    ["device", `pc-dimm,memdev=memory${node},node=${node}`],
  ];
}

function driveOptions(file: string, multipath: boolean): Option[] {
  const devices = multipath
    ? ["nvme-subsys,id=subsystem,nqn=pmon", "nvme,bus=bay,serial=pmon,subsys=subsystem", "nvme-ns,drive=disk"]
    : ["nvme,bus=bay,serial=pmon,drive=disk"];
  return [
    ["drive", `if=none,id=disk,format=raw,cache=unsafe,file=${escaped(file)}`],
    ["device", "pxb-pcie,id=io,bus=pcie.0,bus_nr=160,numa_node=1"],
    ["device", "pcie-root-port,id=bay,bus=io,chassis=9"],
    ...devices.map((device): Option => ["device", device]),
  ];
}

export function qemuArguments(
  cpu: string,
  files: BootFiles,
  devices: readonly UncoreDevice[],
  { multipath = false, movableNode = false, large = false }: MachineOptions,
): string[] {
  const shape = large ? LARGE : SMALL;
  const options: Option[] = [
    ["machine", "q35"],
    // Linux patches its code through a temporary int3 whenever a static key changes. With a thread for each CPU, QEMU
    // can keep a translation of that int3 after it is gone, and the guest then panics. The plugin also needs one thread.
    ["accel", "tcg,thread=single"],
    ["cpu", cpu],
    ["smp", `sockets=${SOCKETS.length},cores=${shape.coresPerSocket},threads=1`],
    ["nic", "none"],
    ["display", "none"],
    ["serial", "stdio"],
    ["kernel", files.image],
    ["initrd", files.initramfs],
    ["append", KERNEL_ARGUMENTS.join(" ")],
    ["virtfs", "local,mount_tag=host,path=/,readonly=on,security_model=none,multidevs=remap"],
    ["virtfs", `local,mount_tag=exchange,path=${escaped(files.exchange)},security_model=none`],
    ...nodeOptions(shape),
    ...SOCKETS.flatMap((socket) => socketOptions(socket, shape)),
    ...memoryOptions(movableNode),
    ...driveOptions(files.drive, multipath),
    ...devices.map(({ socket, slot }, index): Option => [
      "device",
      `x-pci-proxy-dev,bus=uncore${socket},addr=${slot},multifunction=on,fd=${FIRST_FD + index}`,
    ]),
  ];
  return ["-no-reboot", ...options.flatMap(([name, value]) => [`-${name}`, value])];
}
