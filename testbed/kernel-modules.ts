// The modules that the testbed compiles for a guest's kernel.
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WINDOW } from "./addresses.js";
import type { Kernel } from "./debian-kernel.js";
import { cachedFolder, linuxDependencies, runIn, unpackPackages } from "./debian-packages.js";

/** Returns the folder in which kbuild runs. */
function headersOf({ release }: Kernel): string {
  const name = `linux-headers-${release}`;
  const folder = cachedFolder(name, (draft) => {
    unpackPackages([name, ...linuxDependencies(name).filter((other) => /^linux-(headers|kbuild)/.test(other))], draft);
    const [tree, makefile] = [join(draft, "usr/src", name), join(draft, "usr/src", name, "Makefile")];
    // The makefile includes the common headers' one by its installed path.
    writeFileSync(makefile, readFileSync(makefile, "utf8").replaceAll("/usr/src/", "$(CURDIR)/../"));
    // With this file kbuild would add BTF, for which it needs pahole.
    rmSync(join(tree, "vmlinux"), { force: true });
  });
  return join(folder, "usr/src", name);
}

function compile(kernel: Kernel, name: string, source: string, folder: string, flags = ""): void {
  writeFileSync(join(folder, `${name}.c`), source);
  writeFileSync(join(folder, "Kbuild"), `obj-m := ${name}.o\nccflags-y := ${flags}\n`);
  runIn(headersOf(kernel), "make", `M=${folder}`, "modules");
}

/** The module that sends a driver's MSR and PCI accesses to the testbed. */
export function windowModule(kernel: Kernel): string {
  const source = readFileSync(join(import.meta.dirname, "module", "uncore_window.c"), "utf8");
  const flags = ["-Werror", ...Object.entries(WINDOW).map(([name, value]) => `-DWINDOW_${name}=${value}`)].join(" ");
  const digest = createHash("sha256").update(source).update(flags).digest("hex").slice(0, 12);
  const folder = cachedFolder(`uncore-window-${kernel.release}-${digest}`, (draft) =>
    compile(kernel, "uncore_window", source, draft, flags),
  );
  return join(folder, "uncore_window.ko");
}

/** Debian builds AMD's driver in, where it gives up before the window is there. This is the same source, as a module. */
export function amdUncoreModule(kernel: Kernel): string {
  const name = `linux-source-${kernel.version}`;
  const folder = cachedFolder(`amd-uncore-${kernel.release}`, (draft) => {
    unpackPackages([name], draft);
    const [archive, file] = [`usr/src/${name}.tar.xz`, `${name}/arch/x86/events/amd/uncore.c`];
    const source = runIn(draft, "tar", "--extract", "--to-stdout", "--occurrence", "--file", archive, file);
    rmSync(join(draft, "usr"), { recursive: true });
    compile(kernel, "amd_uncore_again", source, draft);
  });
  return join(folder, "amd_uncore_again.ko");
}
