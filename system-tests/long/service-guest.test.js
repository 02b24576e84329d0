// `pmon serve` under real systemd and its own unit, in an E5-2600 whose CPUs come and go.
import { describe, expect, it } from "vitest";
import { fallenCounters, seriesLike } from "../../test-support/exposition.js";
import { installed } from "../../test-support/pmon.js";
import { GUEST_READY, compiledForGuest, guestRunning } from "../guest-support.js";
import { SERVE_FUNCTIONS, scrapesIn } from "./serve-support.js";

const KNOWN_FAULTS = 20_000;
const SCRAPES = ["first", "second", "one-offline", "socket-offline", "returning", "back", "bounced", "faulted"];

const SCRIPT = `${SERVE_FUNCTIONS}
for folder in /tmp /var/tmp /etc/default /usr/local/bin; do mount -t tmpfs none $folder; done
# Only these units exist, so systemd starts nothing else. The unit hides the home folders, where Node and the project may be.
mkdir -p /run/units/pmon.service.d; cp "$PROJECT/monitoring/pmon.service" /run/units
for target in sysinit basic shutdown network-online; do printf '[Unit]\\nDefaultDependencies=no\\n' >/run/units/$target.target; done
NODE=$(realpath "$(command -v node)")
printf '[Service]\\nStandardOutput=append:/run/log\\nProtectHome=tmpfs\\nBindReadOnlyPaths=%s %s\\n' "$PROJECT" "$NODE" >/run/units/pmon.service.d/test.conf
ln -s "$BUNDLE/pmon.js" /usr/local/bin/pmon; ln -s "$NODE" /usr/local/bin/node
container=guest SYSTEMD_UNIT_PATH=/run/units unshare --pid --fork --mount-proc /lib/systemd/systemd --unit=pmon.service --log-target=console &
await_exporter
SYSTEMD=$(pgrep -x systemd)
manager() { nsenter --target $SYSTEMD --pid --mount --root systemctl "$@"; }
manager stop pmon; mv /run/log paranoid.txt

echo 2 >/proc/sys/kernel/perf_event_paranoid
manager start pmon; await_exporter
grep -E '^(Uid|CapEff|CapBnd|Seccomp):' /proc/$(pgrep -P $SYSTEMD node)/status >user.txt
# Some boxes take turns of a second.
scrape first; pause 20; scrape second
cpus 0 2; pause 3; scrape one-offline
cpus 0 3; pause 3; scrape socket-offline
cpus 1 2 3; scrape returning; pause 3; scrape back
cpus 0 1; cpus 1 1; scrape bounced
taskset -c 1 "$PROJECT/.cache/known-faults" ${KNOWN_FAULTS}; scrape faulted
manager stop pmon; manager show pmon -p Result -p NRestarts -p ExecMainStatus >stopped.txt
cp /run/log log.txt
`;

describe.skipIf(!GUEST_READY || !["systemctl", "pgrep", "cc"].every(installed))("the systemd unit", () => {
  compiledForGuest("known-faults");
  const { files } = guestRunning(SCRIPT);
  const scrape = scrapesIn(files);
  const dramSockets = (name) =>
    Object.keys(seriesLike(scrape(name), /^pmon_dram_read_bytes/))
      .join()
      .match(/\d/g);

  it("says what to do under Debian's default perf_event_paranoid", () =>
    expect(files["paranoid.txt"]).toMatch(
      /paranoid is 3, at which this kernel does not accept CAP_PERFMON.*paranoid=2/,
    ));

  it("counts the uncore as an ordinary user who has only CAP_PERFMON", () => {
    console.log(files["log.txt"], files["faulted.txt"]);
    expect(files["user.txt"]).toMatch(
      /^Uid:\s+[1-9].*\nCapEff:\s+0+4000000000\nCapBnd:\s+0+4000000000\nSeccomp:\s+2\n$/,
    );
    expect(dramSockets("second")).toEqual(["0", "1"]);
  });

  it("leaves a socket's DRAM traffic out only while all its CPUs are offline", () =>
    expect(["one-offline", "socket-offline", "back"].map(dramSockets)).toEqual([["0", "1"], ["0"], ["0", "1"]]));

  it("counts again on a CPU that went offline and came back between two scrapes", () => {
    const [before, after] = ["bounced", "faulted"].map((name) => scrape(name)['pmon_page_faults_total{socket="0"}']);
    expect(after - before).toBeGreaterThanOrEqual(KNOWN_FAULTS);
  });

  it("never lets a counter fall, and loses no window", () => {
    const scrapes = SCRAPES.map(scrape);
    expect(scrapes.flatMap((one, at) => scrapes.slice(at + 1).flatMap((later) => fallenCounters(one, later)))).toEqual(
      [],
    );
    expect(files["log.txt"]).not.toMatch(/lost/);
  });

  it("ends cleanly on SIGTERM", () =>
    expect(files["stopped.txt"].trim().split("\n").sort()).toEqual([
      "ExecMainStatus=0",
      "NRestarts=0",
      "Result=success",
    ]));
});
