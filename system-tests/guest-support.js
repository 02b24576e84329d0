import { installed } from "../test-support/pmon.js";

export const GUEST_READY =
  process.arch === "x64" && ["qemu-system-x86_64", "busybox", "perf", "dpkg-deb"].every(installed);
