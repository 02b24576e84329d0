// `pmon serve` under its own systemd unit, in a Skylake-SP whose counters follow its traffic.
import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { fallenCounters, parseExposition, seriesLike } from "../../test-support/exposition.js";
import { installed } from "../../test-support/pmon.js";
import { SERVERS_READY, compiledForGuest, guestRunning } from "../guest-support.js";
import { near } from "../perf-output.js";

const [BUFFER_MIB, PASSES] = [32, 48];
const KNOWN_BYTES = PASSES * BUFFER_MIB * 2 ** 20;

// The platform's formula for writes is half of what it should be.
const PLATFORM = {
  name: "skx",
  extends: "skx",
  metrics: { "iMC.MEM_BW_WRITES": { formula: "UNC_M_CAS_COUNT.WR * 32", measures: "dram.write" } },
};
const EXPERIMENT = {
  steps: [
    { measure: "validation", quantities: ["dram.read", "dram.write"], budget: 600 },
    { measure: "loaded-latency", mixes: ["reads", "1:1"], budget: 1, samples: 1, tuneSeconds: 0.01 },
  ],
};

const SCRIPT = `
busybox ip link set lo up
for folder in /tmp /var/tmp /etc/default /usr/local/bin; do mount -t tmpfs none $folder; done
echo '${JSON.stringify(PLATFORM)}' >/run/platform.json
echo '${JSON.stringify(EXPERIMENT)}' >/run/checks.yaml
refused run pmon run /run/checks.yaml --platform-file /run/platform.json --out /run/lab >summary.txt

# Only these units exist, so systemd starts nothing else. The unit hides /root and /home, where Node and the project may be.
mkdir -p /run/units/pmon.service.d /run/project /run/node
cp "$PROJECT/monitoring/pmon.service" /run/units
for target in sysinit basic shutdown network-online; do printf '[Unit]\\nDefaultDependencies=no\\n' >/run/units/$target.target; done
printf '[Service]\\nStandardOutput=append:/run/log\\nProtectHome=tmpfs\\nBindReadOnlyPaths=%s %s\\n' \\
  "$PROJECT" "$(realpath "$(command -v node)")" >/run/units/pmon.service.d/test.conf
ln -s "$BUNDLE/pmon.js" /usr/local/bin/pmon; ln -s "$(realpath "$(command -v node)")" /usr/local/bin/node
printf 'PMON_PLATFORMS=/run/platform.json\\nPMON_FLAGS=--run /run/lab --read-share 70%%\\n' >/etc/default/pmon
echo 2 >/proc/sys/kernel/perf_event_paranoid
container=guest SYSTEMD_UNIT_PATH=/run/units unshare --pid --fork --mount-proc /lib/systemd/systemd --unit=pmon.service --log-target=console &
for ((tries = 0; tries < 600; tries++)); do grep -qs '^Serving' /run/log && break; pause 1; done
cat /run/log; grep -q '^Serving' /run/log || exit
SYSTEMD=$(pgrep -x systemd); SERVICE=$(pgrep -P $SYSTEMD node)
grep -E '^(Uid|CapEff|CapBnd|Seccomp):' /proc/$SERVICE/status >user.txt

scrape() { busybox wget -q -O "$1.txt" http://127.0.0.1:9327/metrics; }
# The program stops before and after its passes, and goes on when it gets an answer.
mkfifo /run/control /run/ack
traffic() {
  local name=$1 meanwhile=$2; shift 2
  env -C /run "$PROJECT/.cache/known-traffic" read "$1" ${1024 * BUFFER_MIB} ${PASSES} "$2" &
  { read <&3; scrape $name-before; echo >&4; eval "$meanwhile"; read <&3; scrape $name-after; echo >&4; } 3</run/control 4>/run/ack
  wait $!
}
cpus() { local state=$1 cpu; shift; for cpu; do echo $state >/sys/devices/system/cpu/cpu$cpu/online; done; }
scrape first
traffic local : 0 0
# Linux reads socket 1's boxes on CPU 2, and moves them when that goes offline.
traffic moved 'cpus 0 2' 1 3
cpus 0 3; scrape socket-offline
cpus 1 2 3; scrape socket-returning
traffic back : 1 2
cpus 0 1; cpus 1 1; scrape bounced
taskset -c 1 node -e 'Buffer.alloc(64 << 20, 1)'; scrape faulted

manager() { nsenter --target $SYSTEMD --pid --mount systemctl "$@"; }
manager kill --signal TERM pmon
while [[ -e /proc/$SERVICE ]]; do pause 0.2; done; pause 1
manager show pmon -p Result -p NRestarts -p ActiveState >stopped.txt
cp /run/log log.txt
`;

describe.skipIf(!SERVERS_READY || !["systemctl", "promtool", "pgrep"].every(installed))("pmon serve in a guest", () => {
  compiledForGuest("known-traffic");
  const { files } = guestRunning(SCRIPT, { platform: "skx", traffic: true });
  const scrape = (name) => parseExposition(files[`${name}.txt`]);
  const gain = (name, series) => scrape(`${name}-after`)[series] - scrape(`${name}-before`)[series];

  it("runs as an ordinary user who has only CAP_PERFMON", () =>
    expect(files["user.txt"]).toMatch(
      /^Uid:\s+[1-9].*\nCapEff:\s+0+4000000000\nCapBnd:\s+0+4000000000\nSeccomp:\s+2\n$/,
    ));

  it("gives text that promtool finds no fault with", () => {
    const { status, stdout, stderr } = spawnSync("promtool", ["check", "metrics"], { input: files["faulted.txt"] });
    console.log(files["faulted.txt"]);
    expect([status, `${stdout}${stderr}`]).toEqual([0, ""]);
  });

  it.each([
    ["on one socket", "local", 0],
    ["while the CPU that reads the boxes goes offline", "moved", 1],
    ["after the whole socket has been offline", "back", 1],
  ])("DRAM reads rise by the known traffic within 2%% %s", (title, name, socket) => {
    const [own, other] = [socket, 1 - socket].map((id) => gain(name, `pmon_dram_read_bytes_total{socket="${id}"}`));
    console.log(`${title}: exported over known ${own / KNOWN_BYTES}, and ${other / KNOWN_BYTES} on the other socket`);
    expect([own]).toEqual(near([KNOWN_BYTES], 0.02));
    expect(other).toBeLessThan(0.05 * KNOWN_BYTES);
    const channels = Object.keys(
      seriesLike(scrape(`${name}-after`), RegExp(`^pmon_dram_channel_read.*socket="${socket}"`)),
    );
    expect(channels.map((series) => gain(name, series))).toEqual(near(Array(6).fill(KNOWN_BYTES / 6), 0.02));
  });

  it("withholds the formula that failed, and says so", () => {
    const all = scrape("local-after");
    expect(seriesLike(all, /^pmon_dram_(channel_)?write_bytes/)).toEqual({});
    expect(all).toMatchObject({
      'pmon_formula_verdict{formula="iMC.MEM_BW_READS",quantity="dram.read",verdict="pass"}': 1,
      'pmon_formula_verdict{formula="iMC.MEM_BW_WRITES",quantity="dram.write",verdict="fail"}': 1,
      'pmon_formula_error_ratio{formula="iMC.MEM_BW_WRITES",quantity="dram.write"}': expect.closeTo(-0.5, 1),
    });
    expect(files["log.txt"]).toMatch(/dram\.write is withheld, as iMC\.MEM_BW_WRITES failed on this server/);
  });

  it("exports each socket's usable bandwidth", () =>
    expect(Object.values(seriesLike(scrape("first"), /^pmon_dram_usable_bytes/)).map(Math.sign)).toEqual([1, 1]));

  it("exports the running share of the events that Linux multiplexes", () => {
    const shares = scrape("local-after");
    expect(shares['pmon_running_ratio{metric="dram.read",socket="0"}']).toBe(1);
    expect(shares['pmon_running_ratio{metric="local.read",socket="0"}']).toBeLessThan(0.9);
  });

  it("leaves out the DRAM traffic of a socket whose CPUs are all offline", () =>
    expect(Object.keys(seriesLike(scrape("socket-offline"), /^pmon_dram_read_bytes/))).toEqual([
      'pmon_dram_read_bytes_total{socket="0"}',
    ]));

  it("counts again on a CPU that went offline and came back between two scrapes", () => {
    const [before, after] = ["bounced", "faulted"].map((name) => scrape(name)['pmon_page_faults_total{socket="0"}']);
    expect(after - before).toBeGreaterThan(2000);
  });

  it("never lets a counter fall, and loses no window", () => {
    const names = [
      "first",
      "local-after",
      "moved-after",
      "socket-offline",
      "socket-returning",
      "back-after",
      "faulted",
    ];
    const scrapes = names.map(scrape);
    expect(scrapes.flatMap((one, at) => scrapes.slice(at + 1).flatMap((later) => fallenCounters(one, later)))).toEqual(
      [],
    );
    expect(files["log.txt"]).not.toMatch(/lost/);
  });

  it("ends cleanly on SIGTERM", () =>
    expect(files["stopped.txt"].trim().split("\n").sort()).toEqual([
      "ActiveState=inactive",
      "NRestarts=0",
      "Result=success",
    ]));
});
