import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import type { Kernel } from "./debian-kernel.js";
import { amdUncoreModule, windowModule } from "./kernel-modules.js";
import type { Server } from "./servers/server.js";

const BUSYBOX = "/bin/busybox";
const MODULES = [
  ...["virtio_pci", "9pnet_virtio", "9p", "msr"],
  // The drive, and what tests put on it. Checksums are loaded by name at run time, so no module lists them as dependencies.
  ...["crct10dif_generic", "crc64_rocksoft_generic", "crc32c_generic", "nvme", "ext4", "dm_mod", "raid1"],
];

/** Where the guest sees the one folder that it may write. */
export const EXCHANGE = "/run/exchange";

function initScript(modules: readonly string[]): string {
  return `#!/busybox sh
/busybox mkdir /bin /host
/busybox --install -s /bin
${modules.map((file) => `insmod /${basename(file)}`).join("\n")}
share() { mount -t 9p -o "trans=virtio,version=9p2000.L,msize=262144,$2" "$1" "$3"; }
share host ro,cache=loose /host
for pair in proc:proc sysfs:sys devtmpfs:dev tmpfs:run tracefs:sys/kernel/tracing cgroup2:sys/fs/cgroup; do
  mount -t "\${pair%:*}" none "/host/\${pair#*:}"
done
ln -s /proc/self/fd /host/dev/fd
mkdir /host${EXCHANGE}
share exchange rw /host${EXCHANGE}
cd /host${EXCHANGE}
chroot /host /bin/bash ${EXCHANGE}/script >output 2>&1 </host/dev/null
echo $? >exit-code
sync
poweroff -f
`;
}

/** Builds a boot archive that mounts the host read-only, runs the exchange folder's script, and powers off. */
export function buildInitramfs(kernel: Kernel, server: Server, workFolder: string): string {
  const root = join(workFolder, "initramfs");
  mkdirSync(root);
  const modules = [
    ...kernel.modules(MODULES),
    ...(server.servedBy === "window" ? [windowModule(kernel)] : []),
    ...(server.driver === "amd_uncore" ? [amdUncoreModule(kernel)] : kernel.modules([server.driver])),
  ];
  for (const file of [BUSYBOX, ...modules]) copyFileSync(file, join(root, basename(file)));
  writeFileSync(join(root, "init"), initScript(modules), { mode: 0o755 });
  const input = readdirSync(root).join("\n");
  const archive = join(workFolder, "initramfs.cpio");
  writeFileSync(
    archive,
    execFileSync(BUSYBOX, ["cpio", "-o", "-H", "newc"], { cwd: root, input, maxBuffer: 1 << 28, stdio: "pipe" }),
  );
  return archive;
}
