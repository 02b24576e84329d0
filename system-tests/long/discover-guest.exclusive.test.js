import { describe, expect, it } from "vitest";
import { L3 } from "../../testbed/machine.ts";
import { SERVERS_READY, compiledForGuest, guestRunning } from "../guest-support.js";

const [BUFFER_MIB, PASSES] = [32, 16];
const STEP = "{ measure: mixes, mixes: reads, threads: 1, size: 128MiB, seconds: 1, tuneSeconds: 0.01 }";

// The budget is large so that a slow emulator cannot decide which masks are counted.
const SCRIPT = `
start_resident
resident pmon doctor --json >doctor.json
refused unknown resident pmon stat -m dram.read -- true
resident pmon discover dram.read --json --scan uncore_type_6 --budget 1200 --save found.yaml >found.json
pmon stat --json --platform-file found.yaml -m dram.read -- "$PROJECT/.cache/known-traffic" read 1 ${1024 * BUFFER_MIB} ${PASSES} 2 >stat.json
echo '{ validate: false, steps: [${STEP}] }' >load.yaml
resident pmon run load.yaml --json --platform-file found.yaml --out /run/load >/dev/null
cp /run/load/run.json .
`;

describe.skipIf(!SERVERS_READY)("on a Xeon that neither Linux nor pmon knows", () => {
  compiledForGuest("known-traffic");
  const { files, json } = guestRunning(SCRIPT, { platform: "unknown", traffic: true });

  it("pmon cannot count DRAM reads at first, and points to the search", () => {
    expect(json("doctor.json").platform).toBeNull();
    expect(files["unknown.txt"]).toMatch(/pmon discover dram\.read.*\n3\n$/s);
  });

  // Intel gives these codes for CAS_COUNT.RD on Sapphire Rapids, whose boxes the guest has.
  it("a scan of the memory controller finds the read formula, and no other", () =>
    expect(json("found.json").formulas).toMatchObject([
      { formula: "uncore_type_6/event=0x5,umask=0xcf/ * 64", verdict: "pass", slope: expect.closeTo(1, 1.5) },
    ]));

  it("stat then counts a C program's reads from the saved file", () => {
    const { values } = json("stat.json");
    expect(values).toMatchObject([0, 1].map((socket) => ({ name: "dram.read", socket, unit: "bytes" })));
    // Linux's clearing of the pages and the first pass are two more reads of the buffer.
    const known = (PASSES + 2) * BUFFER_MIB * 2 ** 20;
    console.log("counted over known", values[1].value / known);
    expect(Math.abs(values[1].value - known)).toBeLessThan(L3.bytes);
  });

  it("run counts it beside its kernels", () =>
    expect(json("run.json").steps[0].subjects).toContainEqual(
      expect.objectContaining({ name: "dram.read", formula: expect.stringContaining("umask=0xcf") }),
    ));
});
