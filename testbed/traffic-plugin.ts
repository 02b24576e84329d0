import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { CORES_PER_SOCKET, L3, NODE_BYTES } from "./machine.js";

export interface TrafficPlugin {
  qemuArguments: string[];
  /** The file in which the plugin keeps its totals. */
  totalsFile: string;
}

function compile(library: string): void {
  const sizes = { CORES_PER_SOCKET, NODE_BYTES, L3_BYTES: L3.bytes, L3_WAYS: L3.ways };
  execFileSync("c++", [
    ...["-std=c++17", "-O2", "-Wall", "-Wextra", "-shared", "-fPIC", "-fno-plt", "-fvisibility-inlines-hidden"],
    ...Object.entries(sizes).map(([name, value]) => `-D${name}=${value}`),
    ...[join(import.meta.dirname, "plugin", "plugin.cc"), "-o", library],
  ]);
}

/** Loads the plugin into an empty machine, so that an incompatible QEMU is not mistaken for a failed boot. */
function checkLoads(qemuArguments: readonly string[]): void {
  const args = ["-machine", "none", "-display", "none", "-monitor", "stdio", ...qemuArguments];
  const { status, stderr, error } = spawnSync("qemu-system-x86_64", args, { input: "quit\n", encoding: "utf8" });
  if (error && status === null) throw error;
  if (status === 0) return;
  throw new Error(
    `QEMU cannot load the traffic plugin: ${stderr.trim()}\n` +
      "The plugin needs version 1 of the TCG plugin interface. Use QEMU 7.2, as in Debian 12, or run without traffic.",
  );
}

/** Builds the plugin that follows the guest's loads and stores. Its file of totals exists on return. */
export function buildTrafficPlugin(workFolder: string): TrafficPlugin {
  const [library, totalsFile] = [join(workFolder, "traffic.so"), join(workFolder, "line-totals")];
  compile(library);
  const options = [`file=${library}`, `output=${totalsFile}`].map((option) => option.replaceAll(",", ",,"));
  const qemuArguments = ["-plugin", options.join(",")];
  checkLoads(qemuArguments);
  return { qemuArguments, totalsFile };
}
