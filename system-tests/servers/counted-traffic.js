// What every later server is tested for, in a guest whose counters follow its traffic.
import { expect, it } from "vitest";
import { L3, SOCKETS } from "../../testbed/machine.ts";
import { compiledForGuest, eventFlags, guestRunning } from "../guest-support.js";
import { near } from "../perf-output.js";

const DIRECTIONS = ["dram.read", "dram.write"];
const FACTORS = [0.94, 1.06];

// Each socket's CPU writes its own memory, which reads and writes every line once in a pass. A first pass is extra.
// pmon's window also holds the start of the workload's shell, which is about 1 MB that perf does not see. If V8 collects
// garbage just then, it is up to 7.5 MB on a socket. This many passes keep that below 1.5%.
const BUFFER_MIB = 32;
const PASSES = [12, 16];

// Socket 0 reads socket 1's memory. Linux's clearing of the pages and the first pass are two more reads of the buffer, and
// the cleared lines cross the link once more when they are written back. Starting the program sends up to 12 MB over the
// link as well, which this many passes keep near 1%.
const REMOTE_PASSES = 32;
const REMOTE_BUFFERS = { "remote.read": REMOTE_PASSES + 2, "link.data": REMOTE_PASSES + 3 };
const remoteCount = (quantity) =>
  `resident pmon stat --json -m ${quantity} -- "$PROJECT/.cache/known-traffic" read 1 ${1024 * BUFFER_MIB} ${REMOTE_PASSES} 0 >${quantity}.json`;

/**
 * Linux 6.1 lists every box for all sockets, and perf then drops it from all if one lacks it. So there, uneven sockets each
 * get a perf of their own.
 */
const perfTargets = ({ uneven, linux }) =>
  uneven && linux === "6.1" ? SOCKETS.map((socket) => `-C ${2 * socket}`) : ["-a"];

/**
 * perf counts from the workload's start to its end, and pmon around the workload's process. The two share each box's
 * four counters, so reads and writes are counted in turn.
 */
function bothCount(quantity, events, targets) {
  const perfs = targets.map(
    (target, index) =>
      `perf stat ${target} --per-socket -x ';' -o /run/perf${index}.csv ${eventFlags(events)} ` +
      `--delay -1 --control fifo:/run/control${index},/run/ack${index}`,
  );
  const pmon = `resident pmon stat --json -m ${quantity} -- bash /run/workload >${quantity}.json`;
  return `as_nobody ${perfs.join(" ")} bash -c '${pmon}' 2> >(grep -v '^Events ' >&2)
cat /run/perf?.csv >${quantity}.csv`;
}

const prelude = (perfs) => `
admit_nobody
mkfifo /run/{control,ack}{0..${perfs - 1}}
cat >/run/workload <<'END'
tell_perf() { for control in /run/control?; do echo $1 >$control; read <\${control/control/ack}; done; }
tell_perf enable
${PASSES.map((passes, node) => `"$PROJECT/.cache/known-traffic" write ${node} ${1024 * BUFFER_MIB} ${passes} ${2 * node}`).join("\n")}
tell_perf disable
END
start_resident as_nobody
grep -E '^(Uid|CapEff)' /proc/$RESIDENT/status >user.txt
uname -r >release.txt
`;

/** perf gives an event that has a scale in MiB, and the others are 64-byte lines. */
function perfBytes(csv, socket) {
  return csv
    .split("\n")
    .map((line) => line.split(";"))
    .filter(([place, , count]) => place === `S${socket}` && /^\d/.test(count))
    .reduce((sum, [, , count, unit]) => sum + count * (unit ? 2 ** 20 : 64), 0);
}

/**
 * Declares the tests, and returns what `guestRunning` does.
 * - `metrics` names the built-in metrics for DRAM reads and writes.
 * - `perfEvents` has the events for each, by the names that perf or the driver gives them where they have any.
 * - `flags` are further flags for `pmon validate`, and `script` is further commands.
 */
export function itCountsTraffic({ guest, metrics, perfEvents, flags = "", script = "" }) {
  const wrong = metrics.flatMap((metric, index) =>
    FACTORS.map((factor) => [
      `${metric} * ${factor}`,
      { formula: `${metric} * ${factor}`, measures: DIRECTIONS[index] },
    ]),
  );
  const targets = perfTargets(guest);
  compiledForGuest("known-traffic");
  // The budget is used only until the verdicts are settled, and is large so that a slow emulator cannot decide them.
  const result = guestRunning(
    `${prelude(targets.length)}
${DIRECTIONS.map((quantity, index) => bothCount(quantity, perfEvents[index], targets)).join("\n")}
${Object.keys(REMOTE_BUFFERS).map(remoteCount).join("\n")}
echo '${JSON.stringify(Object.fromEntries(wrong))}' >wrong.json
refused validate resident pmon validate --json --budget 600 ${flags} dram.read dram.write wrong.json >verdicts.json
${script}`,
    { ...guest, traffic: true },
  );
  const { files, json } = result;
  const verdictOf = (name) => json("verdicts.json").verdicts.find(({ metric }) => metric === name);

  it(`pmon runs as an ordinary user under Linux ${guest.linux}`, () => {
    expect(files["user.txt"]).toMatch(/^Uid:(\s+65534){4}\nCapEff:\s+0+\n$/);
    expect(files["release.txt"].split(".").slice(0, 2).join(".")).toBe(guest.linux);
  });

  it.each(metrics)("%s passes", (metric) => {
    console.log(`${guest.platform} ${metric}: ${verdictOf(metric).reason}`);
    expect(verdictOf(metric)).toMatchObject({ verdict: "pass", slope: expect.closeTo(1, 1.5) });
  });

  it("formulas that are 6% off fail, and the exit code is 1", () => {
    expect(wrong.map(([name]) => [name, verdictOf(name).verdict])).toEqual(wrong.map(([name]) => [name, "fail"]));
    expect(files["validate.txt"]).toMatch(/(^|\n)1\n$/);
  });

  it.each(DIRECTIONS)("stat's %s is within 2% of perf stat's on each socket", (quantity) => {
    const { values } = json(`${quantity}.json`);
    const perf = SOCKETS.map((socket) => perfBytes(files[`${quantity}.csv`], socket));
    console.log(`${guest.platform} ${quantity}: pmon over perf`, ...values.map(({ value }, at) => value / perf[at]));
    expect(values).toMatchObject(SOCKETS.map((socket) => ({ name: quantity, socket, unit: "bytes" })));
    expect(values.map(({ value }) => value)).toEqual(near(perf, 0.02));
    // Linux also clears each new page, which is one more pass. The LLC may hold back or add its size in write-backs.
    const errors = PASSES.map((passes, socket) => Math.abs(perf[socket] - (passes + 2) * BUFFER_MIB * 2 ** 20));
    expect(Math.max(...errors)).toBeLessThan(L3.bytes);
  });

  it.each(Object.entries(REMOTE_BUFFERS))("stat's %s is within 3% of a C program's traffic", (quantity, buffers) => {
    const bytes = json(`${quantity}.json`).values.reduce((sum, { value }) => sum + value, 0);
    const share = bytes / (buffers * BUFFER_MIB * 2 ** 20);
    console.log(`${guest.platform} ${quantity}: counted over known`, share);
    expect([share]).toEqual(near([1], 0.03));
  });

  return result;
}
