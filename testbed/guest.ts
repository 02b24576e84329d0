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
import { type LinuxVersion, debianKernel } from "./debian-kernel.js";
import { leastPinnedCpu } from "./host-cpu.js";
import { EXCHANGE, buildInitramfs } from "./initramfs.js";
import { readLineTotals } from "./line-totals.js";
import { type ProxyDevice, serveProxyDevice } from "./proxy-device.js";
import { FIRST_FD, type MachineOptions, qemuArguments } from "./qemu.js";
import { SERVERS, type UncoreOptions } from "./servers/index.js";
import { steadyCounts } from "./steady-counts.js";
import { trafficCounts } from "./traffic-counts.js";
import { buildTrafficPlugin } from "./traffic-plugin.js";
import { uncoreDevices } from "./uncore-devices.js";

export interface GuestOptions extends UncoreOptions, MachineOptions {
  /** The default is the Xeon E5-2600. */
  platform?: keyof typeof SERVERS;
  /** The default is the oldest that knows the platform. */
  linux?: LinuxVersion;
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
const DRIVE_BYTES = 2 * 2 ** 30;

type Command = [program: string, ...args: string[]];

/**
 * Under TCG, QEMU 7.2 puts no memory barrier between its NVMe controller's accesses to the shadow doorbells. If its
 * threads run on different CPUs, it can miss a submission, and the drive then stalls. One CPU keeps them in order.
 */
function qemuFor(script: string): Command {
  const qemu = "qemu-system-x86_64";
  return script.includes("nvme") ? ["taskset", "--cpu-list", String(leastPinnedCpu()), qemu] : [qemu];
}

/** Returns what the guest's console and QEMU printed. */
async function boot(
  [program, ...args]: Command,
  devices: readonly ProxyDevice[],
  timeoutSeconds: number,
): Promise<string> {
  const qemu = spawn(program, args, {
    stdio: ["ignore", "pipe", "pipe", ...devices.map(() => "pipe" as const)],
    timeout: 1000 * timeoutSeconds,
    killSignal: "SIGKILL",
  });
  let log = "";
  for (const stream of [qemu.stdout, qemu.stderr]) stream?.on("data", (chunk: Buffer) => (log += chunk.toString()));
  devices.forEach((device, index) => serveProxyDevice(qemu.stdio[FIRST_FD + index] as Duplex, device));
  await once(qemu, "close");
  return log;
}

/**
 * Runs a bash script as root in an emulated two-socket server under Debian's kernel. The guest sees the host's
 * files read-only, has `pmon` on its PATH and the project's folder in $PROJECT, and starts in a folder of its own.
 * /dev/nvme0n1 is an empty drive on node 1.
 */
export async function runInGuest(
  script: string,
  timeoutSeconds = 600,
  options: GuestOptions = {},
): Promise<GuestResult> {
  if (options.large && (options.traffic || options.movableNode))
    throw new Error("The large guest has neither counters that follow traffic nor a movable node. Leave those out.");
  const server = SERVERS[options.platform ?? "snbep"];
  const kernel = debianKernel(options.linux ?? server.linux);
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
    const plugin = options.traffic ? buildTrafficPlugin(work) : undefined;
    const countsOf = plugin ? trafficCounts(server.events, () => readLineTotals(plugin.totalsFile)) : steadyCounts;
    const devices = uncoreDevices(server, options, countsOf);
    const bootFiles = { image: kernel.image, initramfs: buildInitramfs(kernel, server, work), exchange, drive };
    const args = [...qemuArguments(server.cpu, bootFiles, devices, options), ...(plugin?.qemuArguments ?? [])];
    const log = await boot([...qemuFor(script), ...args], devices, timeoutSeconds);
    const entries = readdirSync(exchange, { withFileTypes: true }).filter((entry) => entry.isFile());
    const files = Object.fromEntries(entries.map(({ name }) => [name, readFileSync(join(exchange, name), "utf8")]));
    if (!existsSync(join(exchange, "exit-code")))
      throw new Error(`The guest did not finish.\n${files.output ?? ""}\n${log.slice(-10_000)}`);
    return { exitCode: Number(files["exit-code"]), output: files.output ?? "", files };
  } finally {
    rmSync(work, { recursive: true });
  }
}
