import { describe, expect, it } from "vitest";
import { installed } from "../test-support/pmon.js";
import { L3 } from "../testbed/machine.ts";
import { GUEST_READY, compiledForGuest, guestRunning } from "./guest-support.js";

const TOLERANCE = 0.02;
// The large buffer is twice the cache, and the small one fits however its pages fall into the sets.
const [LARGE_MIB, SMALL_MIB, COUNTED_MIB] = [32, 4, 64];

// Each count stands for `bytes`, and the `boxes` of a socket share its traffic evenly.
const IMC = { pmu: "uncore_imc", boxes: 4, bytes: 64 };
const HA = { pmu: "uncore_ha", boxes: 1, bytes: 64 };
const QPI = { pmu: "uncore_qpi", boxes: 2, bytes: 8 };
const EVENTS = [
  { ...IMC, name: "cas_rd", terms: "event=0x04,umask=0x03", follows: "reads" },
  { ...IMC, name: "cas_wr", terms: "event=0x04,umask=0x0c", follows: "writes" },
  { ...IMC, name: "cas_underfill", terms: "event=0x04,umask=0x02", follows: "nothing" },
  { ...IMC, name: "activates", terms: "event=0x01", follows: "nothing" },
  { ...HA, name: "ha_reads", terms: "event=0x01,umask=0x03", follows: "reads" },
  { ...HA, name: "ha_writes", terms: "event=0x01,umask=0x0c", follows: "writes" },
  { ...HA, name: "ha_imc_writes", terms: "event=0x1a,umask=0x0f", follows: "writes" },
  { ...QPI, name: "g0_tx", terms: "event=0x000,umask=0x02", follows: "sent" },
  { ...QPI, name: "g0_rx", terms: "event=0x001,umask=0x02", follows: "received" },
  { ...QPI, name: "g1_tx", terms: "event=0x100,umask=0x08", follows: "sent" },
  { ...QPI, name: "g1_rx", terms: "event=0x102,umask=0x08", follows: "received" },
];

// CPUs 0 and 1 are on socket 0. The expected traffic is by socket, in units of all the bytes that the passes cover.
const CASES = [
  { title: "local reads", op: "read", node: 0, cpus: [0], reads: [1, 0] },
  { title: "local writes", op: "write", node: 1, cpus: [2], reads: [0, 1], writes: [0, 1] },
  { title: "local non-temporal writes", op: "stream", node: 0, cpus: [1], writes: [1, 0] },
  { title: "remote reads", op: "read", node: 1, cpus: [0], reads: [0, 1], sent: [0, 1] },
  { title: "remote writes", op: "write", node: 0, cpus: [3], reads: [1, 0], writes: [1, 0], sent: [1, 1] },
  { title: "remote non-temporal writes", op: "stream", node: 1, cpus: [1], writes: [0, 1], sent: [1, 0] },
  { title: "writes that fit the cache that two cores share", op: "write", node: 0, cpus: [0, 1], mib: SMALL_MIB },
  { title: "reads that fit each socket's cache", op: "read", node: 0, cpus: [0, 2], mib: SMALL_MIB },
  {
    title: "writes that take the lines from the other socket",
    ...{ op: "write", node: 1, cpus: [0, 2], mib: SMALL_MIB, reads: [0, 1], writes: [0, 1], sent: [0.5, 0.5] },
  },
].map(({ mib = LARGE_MIB, ...rest }) => ({ mib, passes: COUNTED_MIB / mib, ...rest }));

const SCRIPT = `
cat /sys/devices/system/cpu/cpu0/cache/index3/{size,ways_of_associativity} >l3.txt

# The exchange folder cannot hold FIFOs.
mkfifo /run/control /run/ack
counted() {
  local csv=$PWD/$1.csv; shift
  env -C /run perf stat -a --per-socket --no-merge -x ';' -o "$csv" --delay -1 --control fifo:control,ack \\
    ${EVENTS.map(({ pmu, terms, name }) => `-e ${pmu}/${terms},name=${name}/`).join(" ")} \\
    -- "$PROJECT/.cache/known-traffic" "$@" 2> >(grep -v '^Events ' >&2)
}
${CASES.map((c, index) => `counted ${index} ${c.op} ${c.node} ${1024 * c.mib} ${c.passes} ${c.cpus.join(" ")}`).join("\n")}
`;

/** An event's count in each box of a socket. */
function boxCounts(csv, name, socket) {
  const rows = csv.split("\n").map((line) => line.split(";"));
  return rows.filter((row) => row[0] === `S${socket}` && row[4].split(" ")[0] === name).map((row) => Number(row[2]));
}

describe.skipIf(!GUEST_READY || !["cc", "c++"].every(installed))("in a guest whose counters follow its traffic", () => {
  compiledForGuest("known-traffic");
  const { files } = guestRunning(SCRIPT, { traffic: true });

  it("the modelled cache is the L3 that CPUID reports", () =>
    expect(files["l3.txt"]).toBe(`${L3.bytes / 1024}K\n${L3.ways}\n`));

  it.each(CASES.map((c, index) => [c.title, c, index]))("perf counts %s in the right boxes", (title, c, index) => {
    const { reads = [0, 0], writes = [0, 0], sent = [0, 0] } = c;
    const expected = { reads, writes, sent, received: sent.toReversed(), nothing: [0, 0] };
    const errors = EVENTS.flatMap(({ name, boxes, bytes, follows }) =>
      expected[follows].flatMap((wanted, socket) => {
        const counts = boxCounts(files[`${index}.csv`], name, socket);
        expect(counts, name).toHaveLength(boxes);
        if (follows === "nothing") expect(counts, name).toEqual(Array(boxes).fill(0));
        const shares = counts.map((count) => (count * bytes * boxes) / (c.passes * c.mib * 2 ** 20));
        return shares.map((share) => ({ name, socket, error: Math.abs(share - wanted) / (wanted || 1) }));
      }),
    );
    console.log(`${title}: largest error ${(100 * Math.max(...errors.map(({ error }) => error))).toFixed(2)}%`);
    expect(errors.filter(({ error }) => !(error <= TOLERANCE))).toEqual([]);
  });
});
