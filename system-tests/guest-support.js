import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { beforeAll } from "vitest";
import { PROJECT } from "../test-support/files.js";
import { installed } from "../test-support/pmon.js";
import { emulatedRate } from "../testbed/steady-counts.ts";
import { runInGuest } from "../testbed/guest.ts";
import { bundleForGuest } from "./guest-bundle.js";

const CACHE = join(PROJECT, ".cache");

export const GUEST_READY =
  process.arch === "x64" && ["qemu-system-x86_64", "busybox", "perf", "dpkg-deb", "xz"].every(installed);

/** The later servers also need a kernel module and the traffic plugin to be compiled. */
export const SERVERS_READY = GUEST_READY && ["cc", "c++", "make", "setpriv"].every(installed);

/**
 * The functions that every script has:
 * - `refused NAME COMMAND...` keeps the command's stderr and then its exit code in NAME.txt.
 * - `pause SECONDS` sleeps without starting a process, so that a polling loop does not starve what it waits for.
 * - `admit_nobody` lets the user nobody read the project, write here and open system-wide counters, and no more.
 * - `as_nobody COMMAND...` runs a command as that user, without capabilities.
 * - `start_resident [as_nobody]` starts resident.js, whose process id is then in $RESIDENT. If it dies, the script ends.
 * - `resident pmon ARGUMENT...` runs a pmon command in that process. Plain `pmon` starts a process of its own.
 * - `resident measure NAME [BACKEND]` runs the experiment NAME.yaml there, and saves the run as NAME.json.
 * - `resident with-moved-pages CPUSET.MEMS ARGUMENT...` runs a pmon command there, and moves its pages meanwhile.
 */
const FUNCTIONS = `
mkdir /run/bin; ln -s "$BUNDLE/pmon.js" /run/bin/pmon; PATH=/run/bin:$PATH
refused() { local name=$1; shift; "$@" 2>$name.txt; echo $? >>$name.txt; }
admit_nobody() {
  local folder
  echo 0 >/proc/sys/kernel/perf_event_paranoid
  umask 0; chmod 777 .; mkdir /run/kept
  # A folder on the way that others may not enter is covered with one that holds only the next.
  for folder in "$PROJECT" "$(dirname "$(realpath "$(command -v node)")")"; do
    while [[ $folder != / ]]; do
      if [[ $(stat -c %A "$(dirname "$folder")") != *[xt] ]]; then
        mount --rbind "$folder" /run/kept; mount -t tmpfs none "$(dirname "$folder")"; mkdir "$folder"; mount --move /run/kept "$folder"
      fi
      folder=$(dirname "$folder")
    done
  done
}
NOBODY=(setpriv --reuid nobody --regid nogroup --clear-groups)
as_nobody() { "\${NOBODY[@]}" "$@"; }
start_resident() {
  mkfifo /run/request /run/reply /run/pid
  (
    (echo $BASHPID >/run/pid; exec \${1:+"\${NOBODY[@]}"} node "$BUNDLE/resident.js" >>/run/stdout 2>>/run/stderr)
    cat /run/stderr; kill $$
  ) & disown
  read -r RESIDENT </run/pid
  resident pmon --version >/dev/null
}
resident() {
  local status
  : >/run/stdout 2>/run/stderr
  printf '%s\\0' "$@" >/run/request
  read -r status </run/reply
  cat /run/stdout; cat /run/stderr >&2
  return $status
}
export -f resident
mkfifo /run/never
pause() { read -r -t $1 <>/run/never; }
`;

/** Runs a script once before a suite's tests, which find what it left in `files`. The options are `runInGuest`'s. */
export function guestRunning(script, options) {
  const files = {};
  beforeAll(async () => {
    mkdirSync(CACHE, { recursive: true });
    const bundle = mkdtempSync(join(CACHE, "bundle-"));
    try {
      chmodSync(bundle, 0o755);
      await bundleForGuest(bundle);
      const result = await runInGuest(
        `BUNDLE="$PROJECT/.cache/${basename(bundle)}"${FUNCTIONS}${script}`,
        1500,
        options,
      );
      console.log(result.output);
      Object.assign(files, result.files);
    } finally {
      rmSync(bundle, { recursive: true });
    }
  }, 1_600_000);
  return { files, json: (name) => JSON.parse(files[name]) };
}

/** Compiles NAME.c of this folder before a suite's tests, into $PROJECT/.cache/NAME. */
export function compiledForGuest(name) {
  beforeAll(() => {
    mkdirSync(CACHE, { recursive: true });
    const source = join(import.meta.dirname, `${name}.c`);
    execFileSync("cc", ["-O2", "-Wall", "-Wextra", "-Werror", source, "-o", join(CACHE, name)]);
  });
}

/** The counts per second of each socket's four emulated channels together. */
export const channelRates = (control) =>
  [0, 1].map((socket) => [0, 1, 2, 3].reduce((sum, channel) => sum + emulatedRate(control, socket, channel), 0));

/** Bytes per second: read on sockets 0 and 1, then written on sockets 0 and 1. */
export const DRAM_RATES = [0x0304, 0x0c04].flatMap(channelRates).map((rate) => 64 * rate);

export const eventFlags = (events) => events.map((event) => `-e '${event}'`).join(" ");

/** An event of each PCI box, as Intel's guide and as perf write it. perf's form is independent of our encoder. */
export const PCI_EVENTS = {
  "HA.REQUESTS.WRITES": "uncore_ha/event=0x01,umask=0x0c/",
  "iMC.CAS_COUNT.RD": "uncore_imc/event=0x04,umask=0x03/",
  "iMC.CLOCKTICKS": "uncore_imc/event=0xff/",
  "QPI.RxL_FLITS_G1.DRS_DATA": "uncore_qpi/event=0x102,umask=0x08/",
  "R2PCIe.RING_BL_USED.CCW_ODD": "uncore_r2pcie/event=0x09,umask=0x08/",
  "R3QPI.RxR_OCCUPANCY.DRS": "uncore_r3qpi/event=0x13,umask=0x08/",
};
