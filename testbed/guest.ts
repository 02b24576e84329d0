import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Duplex } from "node:stream";
import { ConfigSpace, steadyCounts } from "./config-space.js";
import { debianKernel } from "./debian-kernel.js";
import { EXCHANGE, buildInitramfs } from "./initramfs.js";
import { CORES_PER_SOCKET, NODE_BYTES, SOCKETS } from "./machine.js";
import { serveProxyDevice } from "./proxy-device.js";
import { trafficCounts } from "./traffic-events.js";
import { type TrafficPlugin, buildTrafficPlugin } from "./traffic-plugin.js";
import { UNCORE_FUNCTIONS } from "./uncore-functions.js";

export interface GuestOptions {
  /** Makes the counters follow the guest's own loads and stores instead of time. It needs `c++`, and slows the guest. */
  traffic?: boolean;
}

export interface GuestResult {
  exitCode: number;
  /** The script's stdout and stderr. */
  output: string;
  /** The text of each file that the script left in its working folder. */
  files: Record<string, string>;
}

const PROJECT = dirname(import.meta.dirname);
const DEVICES = SOCKETS.flatMap((socket) => UNCORE_FUNCTIONS.map((spec) => ({ socket, spec })));
const FIRST_FD = 3;

const DRIVE_BYTES = 512 * 2 ** 20;

const KERNEL_ARGUMENTS = [
  "console=ttyS0 quiet panic=-1",
  // A guest that has locked up ends with a backtrace after twice this time, which no slow host should reach.
  "softlockup_panic=1 softlockup_all_cpu_backtrace=1 watchdog_thresh=60",
  // These checks compare timers, and would take a pause of the host for faulty hardware.
  "no_timer_check tsc=reliable",
  // QEMU reuses translated code only at the same virtual address, so ASLR would have it translate libc for each process.
  "norandmaps",
  "mitigations=off init_on_alloc=0 cryptomgr.notests audit=0",
];

function qemuArguments(image: string, initramfs: string, exchange: string, drive: string): string[] {
  const options: [string, string][] = [
    ["machine", "q35"],
    // Linux patches its code through a temporary int3 whenever a static key changes. With a thread for each CPU, QEMU
    // can keep a translation of that int3 after it is gone, and the guest then panics. The plugin also needs one thread.
    ["accel", "tcg,thread=single"],
    // Linux loads no uncore driver on a CPU whose CPUID reports a hypervisor.
    ["cpu", "SandyBridge,model=45,-hypervisor"],
    ["smp", `sockets=${SOCKETS.length},cores=${CORES_PER_SOCKET},threads=1`],
    ["m", `${(SOCKETS.length * NODE_BYTES) / 2 ** 30}G`],
    ["nic", "none"],
    ["display", "none"],
    ["serial", "stdio"],
    ["kernel", image],
    ["initrd", initramfs],
    ["append", KERNEL_ARGUMENTS.join(" ")],
    ["virtfs", "local,mount_tag=host,path=/,readonly=on,security_model=none,multidevs=remap"],
    ["virtfs", `local,mount_tag=exchange,path=${exchange.replaceAll(",", ",,")},security_model=none`],
  ];
  for (const socket of SOCKETS) {
    const firstCpu = CORES_PER_SOCKET * socket;
    options.push(
      // Proxy devices require guest memory that can be shared with another process.
      ["object", `memory-backend-memfd,id=memory${socket},size=${NODE_BYTES / 2 ** 30}G,share=on`],
      ["numa", `node,nodeid=${socket},memdev=memory${socket},cpus=${firstCpu}-${firstCpu + CORES_PER_SOCKET - 1}`],
      // Behind an expander and a bridge there is no legacy interrupt routing, which would need KVM.
      ["device", `pxb-pcie,id=expander${socket},bus=pcie.0,bus_nr=${0x3e + 0x40 * socket},numa_node=${socket}`],
      ["device", `pci-bridge,id=uncore${socket},bus=expander${socket},chassis_nr=${socket + 1},shpc=off`],
    );
  }
  options.push(
    ["drive", `if=none,id=disk,format=raw,cache=unsafe,file=${drive.replaceAll(",", ",,")}`],
    ["device", "pxb-pcie,id=io,bus=pcie.0,bus_nr=160,numa_node=1"],
    ["device", "pcie-root-port,id=bay,bus=io,chassis=9"],
    ["device", "nvme,bus=bay,drive=disk,serial=pmon"],
  );
  DEVICES.forEach(({ socket, spec }, index) => {
    options.push([
      "device",
      `x-pci-proxy-dev,bus=uncore${socket},addr=${spec.slot},multifunction=on,fd=${FIRST_FD + index}`,
    ]);
  });
  return ["-no-reboot", ...options.flatMap(([name, value]) => [`-${name}`, value])];
}

/** Returns what the guest's console and QEMU printed. */
async function boot(args: string[], timeoutSeconds: number, plugin?: TrafficPlugin): Promise<string> {
  const countsOf = plugin ? trafficCounts.bind(null, plugin.totalsFile) : steadyCounts;
  const qemu = spawn("qemu-system-x86_64", [...args, ...(plugin?.qemuArguments ?? [])], {
    stdio: ["ignore", "pipe", "pipe", ...DEVICES.map(() => "pipe" as const)],
    timeout: 1000 * timeoutSeconds,
    killSignal: "SIGKILL",
  });
  let log = "";
  for (const stream of [qemu.stdout, qemu.stderr]) stream?.on("data", (chunk: Buffer) => (log += chunk.toString()));
  DEVICES.forEach(({ socket, spec }, index) => {
    serveProxyDevice(qemu.stdio[FIRST_FD + index] as Duplex, new ConfigSpace(spec, socket, countsOf));
  });
  await once(qemu, "close");
  return log;
}

/**
 * Runs a bash script as root in an emulated two-socket Xeon E5-2600 under Debian's kernel. The guest sees the host's
 * files read-only, has `pmon` on its PATH and the project's folder in $PROJECT, and starts in a folder of its own.
 * /dev/nvme0n1 is an empty drive on node 1.
 */
export async function runInGuest(
  script: string,
  timeoutSeconds = 600,
  options: GuestOptions = {},
): Promise<GuestResult> {
  const kernel = debianKernel();
  const work = mkdtempSync(join(tmpdir(), "pmon-guest-"));
  try {
    const exchange = join(work, "exchange");
    mkdirSync(exchange);
    const PATH = [
      join(PROJECT, "node_modules", ".bin"),
      dirname(process.execPath),
      "/usr/sbin",
      "/usr/bin",
      "/sbin",
      "/bin",
    ].join(":");
    const exports = Object.entries({ PATH, PROJECT, HOME: "/run", TMPDIR: "/run" }).map(
      ([name, value]) => `export ${name}='${value.replaceAll("'", "'\\''")}'`,
    );
    const lines = [...exports, `cd ${EXCHANGE}`, script, ""];
    writeFileSync(join(exchange, "script"), lines.join("\n"));
    const drive = join(work, "drive");
    writeFileSync(drive, "");
    truncateSync(drive, DRIVE_BYTES);
    const args = qemuArguments(kernel.image, buildInitramfs(kernel, work), exchange, drive);
    const log = await boot(args, timeoutSeconds, options.traffic ? buildTrafficPlugin(work) : undefined);
    const entries = readdirSync(exchange, { withFileTypes: true }).filter((entry) => entry.isFile());
    const files = Object.fromEntries(entries.map(({ name }) => [name, readFileSync(join(exchange, name), "utf8")]));
    if (!existsSync(join(exchange, "exit-code")))
      throw new Error(`The guest did not finish.\n${files.output ?? ""}\n${log.slice(-10_000)}`);
    return { exitCode: Number(files["exit-code"]), output: files.output ?? "", files };
  } finally {
    rmSync(work, { recursive: true });
  }
}
