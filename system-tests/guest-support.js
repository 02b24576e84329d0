import { beforeAll } from "vitest";
import { installed } from "../test-support/pmon.js";
import { runInGuest } from "../testbed/guest.ts";

export const GUEST_READY =
  process.arch === "x64" && ["qemu-system-x86_64", "busybox", "perf", "dpkg-deb"].every(installed);

/** In a script: `refused NAME COMMAND...` keeps the command's stderr and then its exit code in NAME.txt. */
const HELPERS = 'refused() { local name=$1; shift; "$@" 2>$name.txt; echo $? >>$name.txt; }';

/** Runs a script once before a suite's tests, which find what it left in `files`. The options are `runInGuest`'s. */
export function guestRunning(script, options) {
  const files = {};
  beforeAll(async () => {
    const result = await runInGuest(`${HELPERS}\n${script}`, 1500, options);
    console.log(result.output);
    Object.assign(files, result.files);
  }, 1_600_000);
  return { files, json: (name) => JSON.parse(files[name]) };
}
