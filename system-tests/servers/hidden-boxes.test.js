import { describe, expect, it } from "vitest";
import { SERVERS_READY, guestRunning } from "../guest-support.js";

const VALIDATE = "resident pmon validate --json --budget 600 --size 192MiB";

describe.skipIf(!SERVERS_READY)("Sapphire Rapids whose BIOS hides the iMCs", () => {
  const { json } = guestRunning(
    `start_resident; ${VALIDATE} dram.read link.data UPI.DATA_TO_UPI remote.read >verdicts.json`,
    {
      ...{ platform: "spr", linux: "6.12", hide: ["imc"], traffic: true },
    },
  );

  it("passes the UPI and CHA metrics, and names the BIOS for DRAM's", () => {
    const { verdicts } = json("verdicts.json");
    console.log(verdicts.map(({ metric, reason }) => `${metric}: ${reason}`).join("\n"));
    expect(Object.fromEntries(verdicts.map(({ metric, verdict }) => [metric, verdict]))).toEqual({
      "iMC.MEM_BW_READS": "unsupported",
      "UPI.DATA_FROM_UPI": "pass",
      "UPI.DATA_TO_UPI": "pass",
      "CHA.REMOTE_READ_BYTES": "pass",
    });
    expect(verdicts.find(({ quantity }) => quantity === "dram.read").reason).toMatch(/BIOS/);
  });
});

describe.skipIf(!SERVERS_READY)("Skylake-SP whose BIOS hides UPI, and the iMCs of socket 1", () => {
  const script = `
start_resident
refused stat resident pmon stat --json -m dram.read -- true >stat.json
refused link resident pmon stat -m link.data -- true
echo '{ low: { formula: iMC.MEM_BW_WRITES * 0.94, measures: dram.write } }' >low.yaml
${VALIDATE} dram.write link.data low.yaml >verdicts.json
`;
  const { files, json } = guestRunning(script, { platform: "skx", hide: ["upi", "imc:1"], traffic: true });

  it("counts socket 0, and gives socket 1 no value and a reason", () => {
    expect(json("stat.json").values).toMatchObject([
      { socket: 0, value: expect.toSatisfy((bytes) => bytes > 0) },
      { socket: 1, value: null },
    ]);
    expect(files["stat.txt"]).toMatch(/no iMC boxes on socket 1.*BIOS.*\n0\n$/s);
  });

  it("blames the BIOS for the links, and not pmon's tables", () =>
    expect(files["link.txt"]).toMatch(/uncore_upi.*BIOS.*\n3\n$/s));

  it("judges DRAM's formulas on the socket that is counted", () => {
    const { verdicts } = json("verdicts.json");
    console.log(verdicts.map(({ metric, reason }) => `${metric}: ${reason}`).join("\n"));
    expect(Object.fromEntries(verdicts.map(({ metric, verdict }) => [metric, verdict]))).toEqual({
      "iMC.MEM_BW_WRITES": "pass",
      low: "fail",
      "UPI.DATA_FROM_UPI": "unsupported",
    });
  });
});
