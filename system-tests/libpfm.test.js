import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { usable, wordsOf } from "../packages/pmon-core/test/support.js";
import { SNBEP } from "../packages/pmon-core/src/index.ts";
import { folderWith } from "../test-support/files.js";

function libpfmEvents() {
  const program = join(folderWith(), "events");
  execFileSync("cc", ["-Wall", "-Werror", join(import.meta.dirname, "libpfm-events.c"), "-lpfm", "-o", program]);
  return [...new Set(execFileSync(program, { encoding: "utf8" }).trim().split("\n"))].map((line) => {
    const [intelName, control, filter] = line.split(" ");
    const [, prefix, name] = /^UNC_([A-Z0-9]+)_(.*)/.exec(intelName);
    return {
      name: `${SNBEP.boxes.find((box) => box.intelPrefix === prefix).name}.${name}`,
      control: BigInt(control),
      filter: BigInt(filter),
    };
  });
}

describe.skipIf(!existsSync("/usr/include/perfmon/pfmlib.h"))("against libpfm4", () => {
  // libpfm4 writes the CBo's filter values as if they were unit masks.
  const FILTER_VALUE = /\.(OPC|STATE)_(\w+)/;

  // docs/e5-2600.md explains each difference.
  it("events encode alike, but for the known differences", () => {
    const events = libpfmEvents().filter(({ name }) => !FILTER_VALUE.test(name));
    const differing = events.filter(
      ({ name, control }) => !SNBEP.findEvents(name).some((ours) => wordsOf(usable(ours)).config === control),
    );
    console.log(`${events.length - differing.length} of libpfm4's ${events.length} events encode alike`);
    expect(events.length).toBeGreaterThan(400);
    expect(differing.map(({ name }) => name).sort()).toEqual([
      "CBo.LLC_LOOKUP.ANY",
      "CBo.LLC_LOOKUP.NID",
      ...["FREQ_MIN_IO_P", "FREQ_MIN_PERF_P", "FREQ_TRANS"].flatMap((event) =>
        ["C0", "C3", "C6"].map((mask) => `PCU.${event}_CYCLES.${mask}`),
      ),
      "QPI.CTO_COUNT",
    ]);
  });

  it("opcodes and states give the same filter words", () => {
    const events = libpfmEvents().filter(({ name }) => FILTER_VALUE.test(name));
    expect(events).toHaveLength(2 * 19 + 6);
    for (const { name, control, filter } of events) {
      const value = FILTER_VALUE.exec(name)[2].replace("PF_", "Pref").replace("MESIF", "ALL");
      const text = name
        .replace(/\.OPC_.*/, `.OPCODE with:opc=${value}`)
        .replace(/\.STATE_.*/, `.DATA_READ with:state=${value}`);
      expect(wordsOf(text), name).toMatchObject({ config: control, config1: filter });
    }
  });
});
