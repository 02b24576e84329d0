import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { compareWithPublished, findingsOf, healthOf, platformOfProcessor } from "../src/index.ts";
import { PUBLISHED_RESULTS } from "../src/published/results.ts";
import { referenceData } from "../../../test-support/files.js";
import { sampleRun } from "../../../test-support/runs.js";

/** A measured server whose `load` on all cores gives `rate` GB/s. `dimms` is the channels per socket and their MT/s. */
function server({ name, platform, sockets = 2, cores, caches = 1, dimms, rate, threads = sockets * cores, ...host }) {
  const run = { ...sampleRun(), source: "measured" };
  const ids = Array.from({ length: sockets * cores }, (_, id) => id);
  const parts = (count) =>
    Array.from({ length: count }, (_, part) => ids.filter((id) => Math.floor((id * count) / ids.length) === part));
  const [point] = run.steps[0].points;
  run.host = {
    ...run.host,
    platform: platform ?? platformOfProcessor(name) ?? null,
    processor: { ...run.host.processor, name },
    dimmPeak: dimms && {
      bytesPerSecond: sockets * dimms[0] * dimms[1] * 8e6,
      basis: `${sockets * dimms[0]} channels at ${dimms[1]} MT/s, by SMBIOS`,
    },
    topology: {
      cpus: ids.map((id) => ({ id, core: id, socket: Math.floor(id / cores), node: Math.floor(id / cores) })),
      allowedCpus: ids,
      allowedNodes: [],
      nodes: parts(sockets).map((cpus, id) => ({ id, cpus, memoryBytes: 2 ** 38, distances: [] })),
      caches: parts(sockets * caches).map((cpus) => ({ level: 3, bytes: 2 ** 25, cpus })),
    },
    ...host,
  };
  const samples = [[{ startNs: 0, endNs: 1e9, work: rate * 1e9 }]];
  run.steps = [{ ...run.steps[0], points: [{ ...point, cpus: ids.slice(0, threads), sizeBytes: 2 ** 36, samples }] }];
  return run;
}

const SAPPHIRE = { name: "Intel(R) Xeon(R) Platinum 8480+", cores: 56, dimms: [8, 4800] };
const SMALL_GENOA = { name: "AMD EPYC 9224 24-Core Processor", cores: 24, caches: 4, dimms: [12, 4800] };
const LARGE_GENOA = { name: "AMD EPYC 9654 96-Core Processor", cores: 96, caches: 12, dimms: [12, 4800] };

it("a Sapphire Rapids at 55% of its peak gets a finding with published figures and the causes in order", () => {
  const run = server({ ...SAPPHIRE, rate: 0.55 * 614.4 });
  const [{ kind, text }, other] = findingsOf(run);
  expect([kind, other]).toEqual(["below-peak", undefined]);
  expect(text).toMatch(/338 GB\/s.* 55% of 614 GB\/s \(16 channels at 4800 MT\/s, by SMBIOS\)/);
  expect(text).toMatch(/against 169 GB\/s here: 262 GB\/s on Xeon Platinum 8480\+ \(85% of an inferred peak\)/);
  expect(text).toContain("241 GB/s on Xeon Platinum 8480+ (78% of its peak)");
  expect(text).toMatch(
    /\(1\) Unpopulated channels: about 5 of 8 .*\(2\) DIMM speed.*\(3\) Too few cores.*\(4\) SNC or NPS/,
  );
  expect(healthOf(run)).toEqual({ outcome: "problem", text: "This server needs a look: low bandwidth." });
});

it.each([
  ["an EPYC 9224 at 45%", { ...SMALL_GENOA, rate: 415 }, "normal"],
  ["the same without known DIMMs", { ...SMALL_GENOA, dimms: undefined, rate: 415 }, "normal"],
  ["one at 25%", { ...SMALL_GENOA, rate: 230 }, "low"],
  ["one at 45% of four channels, which its dies could fill", { ...SMALL_GENOA, dimms: [4, 4800], rate: 138 }, "low"],
  ["an EPYC 9654 at 45%", { ...LARGE_GENOA, rate: 415 }, "low"],
  ["one at 80%", { ...LARGE_GENOA, rate: 737 }, "normal"],
  ["a Sapphire Rapids at 80%", { ...SAPPHIRE, rate: 492 }, "normal"],
  ["one at 55% of an inferred peak", { ...SAPPHIRE, dimms: undefined, rate: 338 }, "low"],
  ["one with 12 cores at 45%", { ...SAPPHIRE, name: "Intel(R) Xeon(R) Silver 4410Y", cores: 12, rate: 276 }, "normal"],
  ["one with most of its cores off", { ...SAPPHIRE, cores: 12, rate: 276 }, "low"],
  ["one that beats its given peak", { ...SAPPHIRE, dimms: [4, 4800], rate: 492 }, "above peak"],
  ["one that was measured on a few cores", { ...SAPPHIRE, threads: 8, rate: 90 }, "unknown"],
  ["one under a CPU quota", { ...SAPPHIRE, rate: 90, settings: { cpuQuota: 8 } }, "unknown"],
  ["a guest on one", { ...SAPPHIRE, dimms: undefined, cores: 32, virtual: true, rate: 90 }, "unknown"],
  [
    "a workstation of that platform",
    { name: "Xeon w5-2465X", platform: "spr", sockets: 1, cores: 16, rate: 90 },
    "unknown",
  ],
  ["an unknown processor at 50%", { name: "Other", cores: 64, dimms: [8, 3200], rate: 205 }, "unknown"],
  ["one at 30%", { name: "Other", cores: 64, dimms: [8, 3200], rate: 123 }, "low"],
])("%s", (_, description, outcome) => {
  const run = server(description);
  expect(compareWithPublished(run).outcome).toBe(outcome);
  expect(healthOf(run).outcome).toBe({ normal: "healthy", unknown: "unknown" }[outcome] ?? "problem");
});

it("marks an inferred peak, and only that", () => {
  const inferred = compareWithPublished(server({ ...SAPPHIRE, dimms: undefined, rate: 492 }));
  expect(inferred.text).toContain("80% of 614 GB/s (inferred: 2 sockets with all 8 channels at 4800 MT/s)");
  expect(inferred.figures.isPeakInferred).toBe(true);
  expect(compareWithPublished(server({ ...SAPPHIRE, rate: 492 })).text).not.toContain("inferred");
});

it("says what differs from each published server, and that channels are empty", () => {
  const { peers, text, outcome } = compareWithPublished(server({ ...SAPPHIRE, dimms: [4, 4400], rate: 240 }));
  expect(peers.find(({ result }) => result.processor.endsWith("8468")).differences).toEqual([
    "another model",
    "48 cores per socket (here 56)",
    "8 channels per socket, inferred (here 4)",
    "4,800 MT/s, inferred (here 4,400)",
    "SNC4 (here one NUMA node per socket)",
  ]);
  expect([outcome, text]).toEqual(["normal", expect.stringContaining("Only 4 of the 8 channels per socket")]);
});

it("says so where no published result is comparable", () => {
  const { peers, peersText } = compareWithPublished(sampleRun());
  expect([peers, peersText]).toEqual([[], expect.stringMatching(/no published read bandwidth of Sandy Bridge/)]);
});

it.each([
  ["Intel(R) Xeon(R) CPU E5-2680 0 @ 2.70GHz", "snbep"],
  ["Intel(R) Xeon(R) CPU E5-2687W v3 @ 3.10GHz", "hsx"],
  ["Intel(R) Xeon(R) Gold 6248 CPU @ 2.50GHz", "clx"],
  ["xeon silver 4314", "icx"],
  ["Xeon Platinum 8380HL", undefined],
  ["Xeon 8480+", "spr"],
  ["INTEL(R) XEON(R) GOLD 6548Y+", "emr"],
  ["Intel(R) Xeon(R) 6530P", "gnr"],
  ["Intel(R) Xeon(R) 6780E", "srf"],
  ["AMD EPYC 7F72 24-Core Processor", "zen2"],
  ["AMD EPYC 7V73X", "zen3"],
  ["EPYC 8324P", "zen4"],
  ["EPYC 9575F", "zen5"],
  ["AMD EPYC 7451", undefined],
  ["AMD EPYC 4564P", undefined],
])("%s is of the platform %s", (name, platform) => expect(platformOfProcessor(name)).toBe(platform));

const table = referenceData("servers/published-servers.tsv");

describe.skipIf(!table)("the reference table of real servers", () => {
  const rows = () => {
    const [headings, ...lines] = readFileSync(table, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split("\t"));
    return lines.map((cells) => Object.fromEntries(headings.map((heading, index) => [heading, cells[index] ?? ""])));
  };
  // From the makers' specifications.
  const CORES = {
    ...{ "E5-2680": 8, "E5-2699 v3": 18, "E5-2699 v4": 22, 8180: 28, 4110: 8, "6252N": 24, 8280: 28, 6248: 20 },
    ...{ "8360Y": 36, 8380: 40, 8468: 48, 8480: 56, 8568: 48, "8592V": 64, "6787P": 86, "6972P": 96, "6980P": 128 },
    ...{ 7452: 32, 9224: 24 },
  };

  it("has no healthy server that is called low, with or without its DIMMs", () => {
    const outcomes = rows().flatMap((row) => {
      const cores = Object.entries(CORES).find(([model]) => row.cpu.includes(model))?.[1];
      if (!cores || !row["reads % of peak"]) return [];
      const described = {
        name: row.cpu,
        sockets: Number(row["sockets loaded"]),
        cores,
        rate: Number(row["all-reads GB/s"]),
      };
      const dimms = row["layout used for peak"].split("x").map(Number);
      return [described, { ...described, dimms }].map(
        (each) => `${compareWithPublished(server(each)).outcome} ${row.cpu}`,
      );
    });
    expect(outcomes.length).toBeGreaterThan(40);
    expect(outcomes.filter((outcome) => !outcome.startsWith("normal"))).toEqual([]);
  });

  it("has its starved Skylake called low", () => {
    const row = rows().find(({ cpu }) => cpu.includes("starved"));
    expect(
      compareWithPublished(server({ name: row.cpu, cores: 28, rate: Number(row["all-reads GB/s"]) })).outcome,
    ).toBe("low");
  });

  it("agrees with pmon's table, which calls no inferred layout stated", () => {
    const shared = PUBLISHED_RESULTS.filter(
      ({ readGBPerSecond, processor }) => readGBPerSecond && !/7742|Turin/.test(processor),
    );
    for (const { processor, readGBPerSecond, sockets, memory } of shared) {
      const row = rows().find(
        (other) => other.cpu.startsWith(processor) && Math.abs(other["all-reads GB/s"] / readGBPerSecond - 1) < 0.003,
      );
      expect(row?.["sockets loaded"], processor).toBe(String(sockets));
      expect(["", `${memory.channels}x${memory.megatransfers}`], processor).toContain(row["layout used for peak"]);
      if (memory.basis === "stated") expect(row["layout basis"], processor).toBe("stated");
    }
  });
});
