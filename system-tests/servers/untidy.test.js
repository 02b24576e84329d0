// These guests' counters rise with time. That is faster, and gives rates as high as those of a busy server.
import { findingsOf } from "@pmon-bench/analysis";
import { describe, expect, it } from "vitest";
import { SERVERS_READY, guestRunning } from "../guest-support.js";

const positive = expect.toSatisfy((value) => value > 0, "positive");
const onBothSockets = (name) => [0, 1].map((socket) => ({ name, socket, value: positive }));

describe.skipIf(!SERVERS_READY).each([
  { title: "a healthy Ice Lake", deadChannel: false, idle: [] },
  { title: "an Ice Lake with a dead channel", deadChannel: true, idle: [/^Idle: uncore_imc_1 of socket 1 .*DIMM/] },
])("$title", ({ deadChannel, idle }) => {
  const script = `
start_resident
resident pmon stat --json --per-box -m dram.read -- true >boxes.json
echo '{ validate: false, steps: [{ measure: mixes, mixes: reads, size: 8MiB, seconds: 0.3, variant: avx-x1 }] }' >mixes.yaml
resident measure mixes
`;
  const { json } = guestRunning(script, { platform: "icx", linux: "6.1", deadChannel });

  it("has 12 iMC PMUs, of which every third reads 0", () => {
    const silent = json("boxes.json").values.filter(({ socket, value }) => socket === 0 && value === 0);
    expect(silent.map(({ box }) => box).sort()).toEqual([11, 2, 5, 8].map((slot) => `uncore_imc_${slot}`));
  });

  it(`has ${idle.length} findings of idle channels`, () => {
    const findings = findingsOf(json("mixes.json")).filter(({ kind }) => kind === "idle-channel");
    expect(findings.map(({ text }) => text)).toEqual(idle.map((text) => expect.stringMatching(text)));
  });
});

describe.skipIf(!SERVERS_READY)("Granite Rapids under a kernel that is older than it", () => {
  const script = `
start_resident
resident pmon stat --json -m dram.read,link.data -- true >stat.json
refused dma resident pmon stat -m dma.toHost -- true
resident pmon doctor --json --capture capture.json >doctor.json
resident pmon doctor --json --root capture.json >replayed.json
`;
  const { files, json } = guestRunning(script, { platform: "gnr", linux: "6.1", multipath: true });

  it("counts DRAM and UPI on the boxes that have only numbers", () =>
    expect(json("stat.json").values).toMatchObject(["dram.read", "link.data"].flatMap(onBothSockets)));

  it("names the kernel that the IIO's metrics need", () => expect(files["dma.txt"]).toMatch(/Linux 6\.8.*\n3\n$/s));

  it("gives a capture that describes the same host", () => {
    const { platform, cpus, nodes } = json("doctor.json");
    expect(platform).toBe("gnr");
    expect(json("replayed.json")).toMatchObject({ platform, cpus, nodes });
  });
});

describe.skipIf(!SERVERS_READY)("EPYC 9004 without UMC PMUs, and with a multipath drive under Linux 6.12", () => {
  const script = `
start_resident
resident pmon stat --json -m dram.read -- sleep 2 >stat.json
resident pmon stat --json -m block.BYTES_READ -- dd if=/dev/nvme0n1 of=/dev/null iflag=direct bs=1M count=32 status=none >drive.json
`;
  const { json } = guestRunning(script, { platform: "zen4", hide: ["umc"], multipath: true });

  it("counts DRAM reads at the data fabric", () =>
    expect(json("stat.json").values).toMatchObject(onBothSockets("dram.read")));

  it("counts 32 MiB of direct reads once", () =>
    expect(json("drive.json").values).toMatchObject([{ value: 32 * 2 ** 20 }]));
});

describe.skipIf(!SERVERS_READY)("uneven Skylake-SP under Linux 6.12, whose cpumasks tell each box's sockets", () => {
  const script = "refused stat pmon stat --json -m dram.read,link.data -- true >stat.json";
  const { files, json } = guestRunning(script, { platform: "skx", linux: "6.12", uneven: true });

  it("counts both sockets, and warns that their channels differ", () => {
    expect(json("stat.json").values).toMatchObject(["dram.read", "link.data"].flatMap(onBothSockets));
    expect(files["stat.txt"]).toMatch(/socket 0 has 6 iMC channels and socket 1 has 3.*\n0\n$/s);
  });
});

describe.skipIf(!SERVERS_READY)("Ice Lake whose BIOS hides the iMCs of socket 1", () => {
  const { json } = guestRunning("pmon stat --json -m dram.read -- true >stat.json", {
    platform: "icx",
    hide: ["imc:1"],
  });

  it("says that the 0 which Linux gives is no measurement", () =>
    expect(json("stat.json").warnings).toEqual([expect.stringMatching(/^Socket 1 counted no DRAM traffic.*BIOS/)]));
});
