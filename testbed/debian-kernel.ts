import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";

const CACHE = join(import.meta.dirname, "..", ".cache");

export interface Kernel {
  image: string;
  /** The files of these modules and of their dependencies, in loading order. */
  modules(names: readonly string[]): string[];
}

/** Unpacks Debian's current kernel package into the cache. Nothing is installed on the host. */
function unpack(): string {
  const folder = join(CACHE, "guest-kernel");
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(join(CACHE, "download-"));
  try {
    const run = (program: string, ...args: string[]): string =>
      execFileSync(program, args, { cwd: work, encoding: "utf8", stdio: "pipe" });
    const name = /linux-image-\d\S*/.exec(run("apt-cache", "depends", "linux-image-amd64"))?.[0];
    if (name === undefined) throw new Error("apt knows no linux-image-amd64. Run `apt-get update` on a Debian host.");
    run("apt-get", "download", name);
    run("dpkg-deb", "--extract", ...readdirSync(work), "root");
    renameSync(join(work, "root"), folder);
  } catch (error) {
    // Another test file may have filled the cache meanwhile.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(work, { recursive: true });
  }
  return folder;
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

export function debianKernel(): Kernel {
  const folder = unpack();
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
    // From Debian 13 on, modules are compressed.
    if (!existsSync(file)) decompress(readFileSync(`${file}.xz`), file);
    const dependencies = /depends=([\w,-]*)/.exec(readFileSync(file, "latin1"))?.[1]?.split(",") ?? [];
    return [...dependencies.flatMap(withDependencies), file];
  };
  return { image: uncompressed(image), modules: (names) => [...new Set(names.flatMap(withDependencies))] };
}
