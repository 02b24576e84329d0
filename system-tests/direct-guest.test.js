import { describe, expect, it } from "vitest";
import { installed } from "../test-support/pmon.js";
import { emulatedRate } from "../testbed/config-space.ts";
import { GUEST_READY, guestRunning } from "./guest-support.js";
import { near, perfRates, pmonRates } from "./perf-output.js";

/** Each event as the guide and as perf write it. The second column owes nothing to our encoder. */
const PCI_EVENTS = {
  "HA.REQUESTS.WRITES": "uncore_ha/event=0x01,umask=0x0c/",
  "iMC.CAS_COUNT.RD": "uncore_imc/event=0x04,umask=0x03/",
  "iMC.CLOCKTICKS": "uncore_imc/event=0xff/",
  "QPI.RxL_FLITS_G1.DRS_DATA": "uncore_qpi/event=0x102,umask=0x08/",
  "R2PCIe.RING_BL_USED.CCW_ODD": "uncore_r2pcie/event=0x09,umask=0x08/",
  "R3QPI.RxR_OCCUPANCY.DRS": "uncore_r3qpi/event=0x13,umask=0x08/",
};
const MSR_EVENTS = {
  "EVENT_MSG.IPI_RCVD with:{thresh=1,edge_det}": "uncore_ubox/event=0x42,umask=4,thresh=1,edge=1/",
  "UBox.CLOCKTICKS": "uncore_ubox/event=0xff/",
  "TOR_OCCUPANCY.NID_MISS_OPCODE with:{opc=DRd,nid=2}":
    "uncore_cbox/event=0x36,umask=0x43,filter_opc=0x182,filter_nid=2/",
  "LLC_LOOKUP.DATA_READ with:{state=M|E,tid=5}":
    "uncore_cbox/event=0x34,umask=3,filter_state=0xc,tid_en=1,filter_tid=5/",
  "COUNTER0_OCCUPANCY with:{thresh=3,invert}": "uncore_cbox/event=0x1f,thresh=3,inv=1/",
  "CBo.RING_BL_USED.UP_ODD": "uncore_cbox/event=0x1d,umask=2/",
  "FREQ_BAND1_CYCLES with:band1=20": "uncore_pcu/event=0x0c,filter_band1=20/",
  "POWER_STATE_OCCUPANCY.CORES_C6 with:{thresh=2,occ_invert,occ_edge}": "uncore_pcu/config=0xc200c080/",
};
const flags = (events) => events.map((event) => `-e '${event}'`).join(" ");
const [PCI, MSR] = [PCI_EVENTS, MSR_EVENTS].map((events) => ({
  ours: flags(Object.keys(events)),
  perf: flags(Object.values(events)),
}));

/** What the four emulated channels of each socket count in a second. */
const channelRates = (control) =>
  [0, 1].map((socket) => [0, 1, 2, 3].reduce((sum, channel) => sum + emulatedRate(control, socket, channel), 0));

const SCRIPT = `
registers() { for file in /sys/bus/pci/devices/*:{3f,7f}:*/config; do od -An -tx4 -v -j 64 $file; done; }
traced() {
  local name=$1 tracing=/sys/kernel/tracing; shift
  echo 'msr >= 0xc00 && msr < 0xe00' >$tracing/events/msr/write_msr/filter
  echo >$tracing/trace; echo 1 >$tracing/tracing_on
  "$@" >/dev/null; echo 0 >$tracing/tracing_on; cat $tracing/trace >$name.trace
}
# Starts a direct run, and waits until its command is running.
start_direct() {
  rm -f /run/child
  pmon stat --backend direct --json ${PCI.ours} -- sh -c 'echo $$ >/run/child; exec sleep 500' >$1 & pid=$!
  until [ -s /run/child ] || ! kill -0 $pid; do sleep 0.2; done
}

pmon doctor --json >doctor.json
perf stat -a --per-socket -x ';' -o perf.csv ${PCI.perf} -e duration_time sleep 15
pmon stat --json --backend perf ${PCI.ours} -- sleep 15 >perf.json
pmon stat --json --backend direct ${PCI.ours} -m dram.read,dram.write -- sleep 15 >direct.json

traced linux perf stat -a -o /dev/null ${MSR.perf} true
traced perf pmon stat --backend perf ${MSR.ours} -- true
traced direct pmon stat --backend direct ${MSR.ours} -- true
traced ninth pmon stat --backend direct -e FREQ_TRANS_CYCLES -- true
refused ninth pmon stat -e FREQ_TRANS_CYCLES -- true
refused match pmon stat -e 'ADDR_OPC_MATCH.FILT with:{addr=0,opc=RdData}' -- true

for backend in perf direct; do
  pmon stat --json --backend $backend -e POWER_CKE_CYCLES.RANKx -- sleep 10 >rotated-$backend.json
done
echo 'steps: [{ measure: counters, events: POWER_CKE_CYCLES.RANKx, size: 8MiB, threads: 1, seconds: 3, variant: avx-x1 }]' >passes.yaml
pmon run passes.yaml --backend direct --out . >/dev/null

registers >before.txt
start_direct interrupted.json
registers >during.txt
refused second pmon stat --backend direct --force -e LOCK_CYCLES -- true
kill -INT $pid; wait $pid
registers >after-sigint.txt

start_direct /dev/null
kill -KILL $pid $(cat /run/child); wait $pid
registers >after-sigkill.txt
pmon stat --backend direct -e LOCK_CYCLES -- true >/dev/null 2>cleanup.txt
registers >after-cleanup.txt

sed -i 's/seconds: 3/seconds: 300/' passes.yaml
set -m; pmon run passes.yaml --backend direct --out /run/unused 2>/run/progress & pid=$!; set +m
until [ -s /run/progress ] && registers | grep -q 00400183 || ! kill -0 $pid; do sleep 1; done
registers >during-run.txt
kill -INT $pid; wait $pid; echo $? >run-sigint.exit
registers >after-run-sigint.txt

refused busy perf stat -a -o /dev/null -e uncore_imc/cas_count_read/ pmon stat --backend direct -m dram.write -- true
${installed("pcm-memory") && "PCM_NO_PERF=1 PCM_IGNORE_ARCH_PERFMON=1 pcm-memory 40 -i=1 >pcm.txt 2>pcm.log || cat pcm.log"}
`;

describe.skipIf(!GUEST_READY)("both backends in an emulated two-socket E5-2600", () => {
  const { files, json } = guestRunning(SCRIPT, { tracepoint: "msr:write_msr" });

  it("doctor finds every box and each link's speed", () => {
    const { checks, qpiLinks } = json("doctor.json");
    expect(checks[1].detail).toContain("Socket 1: 1 UBox, 2 CBo, 1 HA, 4 iMC, 1 PCU, 2 QPI, 1 R2PCIe, 2 R3QPI.");
    expect(qpiLinks.map((link) => link.gigatransfersPerSecond)).toEqual([8, 8, 8, 8]);
  });

  it("direct, perf and perf stat agree within 2% a second for all five PCI boxes on both sockets", () => {
    const theirs = Object.values(PCI_EVENTS).flatMap((event) => perfRates(files["perf.csv"], event));
    const [perf, direct] = [pmonRates(json("perf.json")), pmonRates(json("direct.json")).slice(0, theirs.length)];
    const worst = (ours) => Math.max(...ours.map((rate, index) => Math.abs(rate / theirs[index] - 1)));
    console.log("Largest difference from perf stat: perf backend", worst(perf), "direct backend", worst(direct));
    expect(theirs).toHaveLength(12);
    expect(perf).toEqual(near(theirs, 0.02));
    expect(direct).toEqual(near(theirs, 0.02));
    expect(direct).toEqual(near(perf, 0.02));
  });

  it.skipIf(!installed("pcm-memory"))("memory bandwidth agrees with Intel's pcm-memory", () => {
    const theirs = ["Read", "Write"].flatMap((kind) =>
      [0, 1].map(
        (socket) => 1e6 * new RegExp(`NODE ${socket} Mem ${kind} ?\\(MB/s\\) *: *([\\d.]+)`).exec(files["pcm.txt"])[1],
      ),
    );
    const ours = pmonRates(json("direct.json")).slice(-4);
    console.log("Bytes a second, read and written by socket: pmon", ours, "pcm-memory", theirs);
    // Under emulation pcm-memory itself reads 1 to 3% above what the devices count, so they are the finer check.
    expect(ours).toEqual(near(theirs, 0.05));
    expect(ours).toEqual(
      near(
        [0x0304, 0x0c04].flatMap(channelRates).map((rate) => 64 * rate),
        0.01,
      ),
    );
  });

  /** What each control and filter MSR held while all events ran. Linux moves events about as it adds them one by one. */
  function msrWrites(name) {
    const writes = [...files[`${name}.trace`].matchAll(/\[(\d+)\].*write_msr: (\w+), value (\w+)/g)].map(
      ([, cpu, msr, value]) => ({ socket: cpu >> 1, msr, value }),
    );
    const enables = ({ msr, value }) =>
      /^(c08|c1[01]|c3[0-3]|d[13][0-3])$/.test(msr) && parseInt(value, 16) & (1 << 22);
    const filters = ({ msr, value }) => /^(c34|d[13]4)$/.test(msr) && value !== "0";
    const last = new Map(
      writes
        .filter((write) => enables(write) || filters(write))
        .map(({ socket, msr, value }) => [`${socket} ${msr}`, value]),
    );
    return [...last].map((pair) => pair.join("=")).sort();
  }

  it("the UBox, CBo and PCU get the control and filter writes that Linux's driver makes", () => {
    // On each socket: two in the UBox, five in each of two CBos, and three in the PCU.
    expect(msrWrites("linux")).toHaveLength(30);
    expect(msrWrites("direct")).toEqual(msrWrites("linux"));
    expect(msrWrites("perf")).toEqual(msrWrites("linux"));
  });

  it("perf refuses what Linux cannot express, and direct programs it", () => {
    expect(files["ninth.txt"]).toMatch(/ninth event bit.*--backend direct.*\n3\n$/);
    expect(files["match.txt"]).toMatch(/ADDRMATCH0.*--backend direct.*\n3\n$/);
    expect(msrWrites("ninth")).toEqual(["0 c30=600000", "1 c30=600000"]);
  });

  const RANK_RATES = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((rank) => channelRates(0x83 + (0x100 << rank)));

  it.each(["perf", "direct"])("stat rotates eight events through four counters with the %s backend", (backend) => {
    const result = json(`rotated-${backend}.json`);
    expect(result.passes).toBe(2);
    for (const { runningShare } of result.values)
      expect(runningShare).toSatisfy((share) => share > 0.05 && share < 0.7);
    expect(pmonRates(result)).toEqual(near(RANK_RATES, 0.1));
  });

  it("a kernel gets a second pass for them", async () => {
    const { valuesOfKernel } = await import("@pmon-bench/analysis");
    const [{ points, subjects }] = json("run.json").steps;
    expect(points[0].passes).toHaveLength(2);
    expect(pmonRates(valuesOfKernel(points[0], subjects))).toEqual(near(RANK_RATES, 0.05));
  });

  it("SIGINT leaves the registers as found, in stat and in run", () => {
    expect(files["during.txt"]).not.toBe(files["before.txt"]);
    expect(files["during-run.txt"]).not.toBe(files["before.txt"]);
    expect(json("interrupted.json").exitCode).toBe(130);
    expect(files["after-sigint.txt"]).toBe(files["before.txt"]);
    expect([files["run-sigint.exit"], files["after-run-sigint.txt"]]).toEqual(["130\n", files["before.txt"]]);
  });

  it("a second direct run at the same time is refused", () =>
    expect(files["second.txt"]).toMatch(/Another pmon.*\n3\n$/));

  it("after SIGKILL the next start cleans up", () => {
    expect(files["after-sigkill.txt"]).not.toBe(files["before.txt"]);
    expect([files["cleanup.txt"], files["after-cleanup.txt"]]).toEqual([
      expect.stringContaining("was killed"),
      files["before.txt"],
    ]);
  });

  it("counters that perf is using are refused", () =>
    expect(files["busy.txt"]).toMatch(/is counting already.*--force/));
});
