import { describe, expect, it } from "vitest";
import { GUEST_READY, PCI_EVENTS, eventFlags, guestRunning } from "./guest-support.js";

/** Events of the MSR boxes, as Intel's guide and as perf write them. perf's form is independent of our encoder. */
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
const MSR_FLAGS = eventFlags(Object.keys(MSR_EVENTS));

const SCRIPT = `
start_resident
tracing=/sys/kernel/tracing
echo 'msr >= 0xc00 && msr < 0xe00' >$tracing/events/msr/write_msr/filter
echo 1 >$tracing/events/msr/write_msr/enable
traced() { local name=$1; shift; echo >$tracing/trace; "$@" >/dev/null; cat $tracing/trace >$name.trace; }
registers() { od -An -tx4 -v /sys/bus/pci/devices/*:{3f,7f}:*/config; }
# Starts a direct run in a process of its own, and waits until its command is running.
start_direct() {
  rm -f /run/child
  pmon stat --backend direct --json ${eventFlags(Object.keys(PCI_EVENTS))} \\
    -- sh -c 'echo $$ >/run/child; exec sleep 500' >$1 & pid=$!
  until [ -s /run/child ] || ! kill -0 $pid; do pause 0.2; done
}

resident pmon doctor --json >doctor.json

traced linux perf stat -a -o /dev/null ${eventFlags(Object.values(MSR_EVENTS))} true
traced perf resident pmon stat --backend perf ${MSR_FLAGS} -- true
traced direct resident pmon stat --backend direct ${MSR_FLAGS} -- true
traced ninth resident pmon stat --backend direct -e FREQ_TRANS_CYCLES -- true
echo 0 >$tracing/events/msr/write_msr/enable
refused ninth resident pmon stat -e FREQ_TRANS_CYCLES -- true
refused match resident pmon stat -e 'ADDR_OPC_MATCH.FILT with:{addr=0,opc=RdData}' -- true

# Linux's driver leaves values in the registers, which pmon must put back.
perf stat -a -o /dev/null ${eventFlags(Object.values(PCI_EVENTS))} true
registers >linux.txt
# It also sets the reset bits of the HA's and iMCs' box controls. The emulated boxes keep those, and pmon clears them.
resident pmon stat --backend direct ${eventFlags(Object.keys(PCI_EVENTS))} -- true >/dev/null
registers >before.txt
start_direct interrupted.json
registers >during.txt
refused second resident pmon stat --backend direct --force -e LOCK_CYCLES -- true
kill -INT $pid; wait $pid
registers >after-sigint.txt

start_direct /dev/null
kill -KILL $pid $(cat /run/child); wait $pid
registers >after-sigkill.txt
resident pmon stat --backend direct -e LOCK_CYCLES -- true >/dev/null 2>cleanup.txt
registers >after-cleanup.txt

echo 'steps: [{ measure: counters, events: POWER_CKE_CYCLES.RANKx, size: 8MiB, threads: 1, seconds: 300, variant: avx-x1 }]' >endless.yaml
set -m; pmon run endless.yaml --backend direct --out /run/unused 2>/run/progress & pid=$!; set +m
channel=$(echo /sys/bus/pci/devices/*:7f:10.5/config)
until [[ -s /run/progress && $(od -An -tx4 -j $((0xd8)) -N 16 $channel) == *00400183* ]] || ! kill -0 $pid; do
  pause 2
done
registers >during-run.txt
kill -INT $pid; wait $pid; echo $? >run-sigint.exit
registers >after-run-sigint.txt

refused busy perf stat -a -o /dev/null -e uncore_imc/cas_count_read/ \\
  bash -c 'resident pmon stat --backend direct -m dram.write -- true'
`;

describe.skipIf(!GUEST_READY)("both backends in an emulated two-socket E5-2600", () => {
  const { files, json } = guestRunning(SCRIPT);

  it("doctor finds every box and each QPI link's speed", () => {
    const { checks, qpiLinks } = json("doctor.json");
    expect(checks[1].detail).toContain("Socket 1: 1 UBox, 2 CBo, 1 HA, 4 iMC, 1 PCU, 2 QPI, 1 R2PCIe, 2 R3QPI.");
    expect(qpiLinks.map((link) => link.gigatransfersPerSecond)).toEqual([8, 8, 8, 8]);
  });

  /** What each control and filter MSR held while all events ran. Linux reassigns counters as it adds each event. */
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

  it("a direct run puts back the events that Linux's driver left in the control registers", () => {
    // Each function has 64 words of configuration space, and its four controls start at 0xd8.
    const controlsIn = (name) =>
      files[name]
        .trim()
        .split(/\s+/)
        .filter((_, index) => index % 64 >= 54 && index % 64 < 58);
    expect(new Set(controlsIn("linux.txt")).size).toBeGreaterThan(2);
    expect(controlsIn("before.txt")).toEqual(controlsIn("linux.txt"));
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
