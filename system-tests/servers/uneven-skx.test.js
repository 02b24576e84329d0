import { describe, expect, it } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { itCountsTraffic } from "./counted-traffic.js";

const SCRIPT = `
refused uneven resident pmon stat --json --per-box -m dram.read -- true >boxes.json

chmod o+r /dev/nvme0n1
resident pmon stat --json -m block.BYTES_READ -- dd if=/dev/nvme0n1 of=/dev/null iflag=direct bs=1M count=32 status=none >drive.json
`;

describe.skipIf(!SERVERS_READY)("Skylake-SP with three channels on one socket and a multipath drive", () => {
  const { files, json } = itCountsTraffic({
    guest: { platform: "skx", linux: "6.1", uneven: true, multipath: true },
    metrics: ["iMC.MEM_BW_READS", "iMC.MEM_BW_WRITES"],
    perfEvents: [["uncore_imc/cas_count_read/"], ["uncore_imc/cas_count_write/"]],
    // This is half of the default, to keep CI short.
    flags: "--size 192MiB",
    script: SCRIPT,
  });

  it("counts each socket's own channels, and warns that they differ", () => {
    expect(json("boxes.json").values.map(({ socket }) => socket)).toEqual([0, 0, 0, 0, 0, 0, 1, 1, 1]);
    expect(files["uneven.txt"]).toMatch(/channels differ.*\n0\n$/s);
  });

  it("counts 32 MiB of direct reads as 32 MiB", () =>
    expect(json("drive.json").values).toMatchObject([{ value: 32 * 2 ** 20 }]));
});
