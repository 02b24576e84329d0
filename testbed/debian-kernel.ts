import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { cachedFolder, linuxDependencies, unpackPackages } from "./debian-packages.js";

/** Debian 12 has both. */
export const LINUX_VERSIONS = ["6.1", "6.12"] as const;
export type LinuxVersion = (typeof LINUX_VERSIONS)[number];

export interface Kernel {
  version: LinuxVersion;
  /** As `uname -r` prints it. */
  release: string;
  image: string;
  /** The files of these modules and of their dependencies, in loading order. */
  modules(names: readonly string[]): string[];
}

/** Debian's current package of a version. */
function imagePackage(version: LinuxVersion): string {
  const images = linuxDependencies("linux-image-amd64", `linux-image-${version}-amd64`);
  const name = images.find((image) => image.startsWith(`linux-image-${version}.`));
  if (name === undefined) throw new Error(`apt knows no Linux ${version}. Run \`apt-get update\` on a Debian 12 host.`);
  return name;
}

/** The file appears whole or not at all, since several guests may start at once. */
function decompress(input: Buffer, file: string): void {
  const draft = `${file}.${process.pid}`;
  writeFileSync(`${draft}.xz`, input);
  execFileSync("xz", ["--decompress", "--single-stream", `${draft}.xz`]);
  renameSync(draft, file);
}

const XZ_MAGIC = Buffer.from("fd377a585a00", "hex");

/** QEMU boots the ELF file inside a bzImage through PVH, which saves the guest from decompressing it under emulation. */
function uncompressed(bzImage: string): string {
  const elf = join(dirname(bzImage), "vmlinux");
  if (existsSync(elf)) return elf;
  // The offsets are those of the x86 boot protocol's setup_sects and payload_offset.
  const bytes = readFileSync(bzImage);
  const input = bytes.subarray(512 * (bytes.readUInt8(0x1f1) + 1) + bytes.readUInt32LE(0x248));
  if (!input.subarray(0, XZ_MAGIC.length).equals(XZ_MAGIC)) return bzImage;
  decompress(input, elf);
  return elf;
}

export function debianKernel(version: LinuxVersion): Kernel {
  const folder = cachedFolder(`linux-image-${version}`, (draft) => unpackPackages([imagePackage(version)], draft));
  const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((file) => join(folder, file));
  const image = files.find((file) => basename(file).startsWith("vmlinuz-"));
  if (image === undefined) throw new Error(`${folder} holds no kernel. Delete it and try again.`);
  const key = (name: string): string => name.replaceAll("-", "_");
  const modules = files.map((file) => file.replace(/\.xz$/, "")).filter((file) => file.endsWith(".ko"));
  const byName = new Map(modules.map((file) => [key(basename(file, ".ko")), file]));
  const withDependencies = (name: string): string[] => {
    // A module without a file is built in.
    const file = byName.get(key(name));
    if (file === undefined) return [];
    // Debian's newer kernels have compressed modules.
    if (!existsSync(file)) decompress(readFileSync(`${file}.xz`), file);
    const dependencies = /depends=([\w,-]*)/.exec(readFileSync(file, "latin1"))?.[1]?.split(",") ?? [];
    return [...dependencies.flatMap(withDependencies), file];
  };
  return {
    version,
    release: basename(image).slice("vmlinuz-".length),
    image: uncompressed(image),
    modules: (names) => [...new Set(names.flatMap(withDependencies))],
  };
}
