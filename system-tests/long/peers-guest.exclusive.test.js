import { describe, expect, it } from "vitest";
import { installed } from "../../test-support/pmon.js";
import { GUEST_READY, guestRunning } from "../guest-support.js";
import { near, pmonRates } from "../perf-output.js";
import { germanLocale, itImports, record } from "../perf-recordings.js";

/** ../rates-guest.test.js has the plain format, and CSV with intervals. */
const FORMATS = {
  csv: "-x,",
  "semicolons-intervals": "-x';' -I 1000 -A",
  intervals: "-I 1000 --per-die",
  nodes: "--per-node",
  unmerged: "--no-merge",
  json: "-j --per-socket",
  "json-intervals": "-j -I 1000",
  repeated: "-r 2",
};
const HAS_PCM = installed("pcm-memory");

const RECORDINGS = `
${Object.entries(FORMATS)
  .map(([name, flags]) => record(name, flags))
  .join("\n")}
for run in 1 2; do ${record("appended", "--append")}; done
`;
const PCM = `
pmon stat --json --backend direct -m dram.read,dram.write -- sleep 15 >direct.json
PCM_NO_PERF=1 PCM_IGNORE_ARCH_PERFMON=1 pcm-memory 40 -i=1 >pcm.txt 2>pcm.log || cat pcm.log
`;

describe.skipIf(!GUEST_READY)("other tools in an emulated two-socket E5-2600", () => {
  germanLocale();
  const { files, json } = guestRunning(RECORDINGS + (HAS_PCM ? PCM : ""));

  itImports([...Object.keys(FORMATS), "appended"], files);

  it.skipIf(!HAS_PCM)("memory bandwidth agrees with Intel's pcm-memory", () => {
    const pcm = ["Read", "Write"].flatMap((kind) =>
      [0, 1].map(
        (socket) => 1e6 * new RegExp(`NODE ${socket} Mem ${kind} ?\\(MB/s\\) *: *([\\d.]+)`).exec(files["pcm.txt"])[1],
      ),
    );
    const pmon = pmonRates(json("direct.json"));
    console.log("Bytes per second, read and written by socket: pmon", pmon, "pcm-memory", pcm);
    // Under emulation pcm-memory itself reads 1 to 3% above what the devices count.
    expect(pmon).toEqual(near(pcm, 0.05));
  });
});
