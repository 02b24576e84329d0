import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import * as samples from "../../../test-support/benchmark-samples.js";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import { sampleRun } from "../../../test-support/runs.js";

const { mlcBanner } = samples;

// The tools print MB/s, and these take GB/s.
const latencyMatrix = (rows, access = "sequential") => samples.mlcLatencyMatrix(rows, { access });
const bandwidthMatrix = (rows) => samples.mlcBandwidthMatrix(rows.map((row) => row.map((rate) => 1e3 * rate)));
const peakBandwidth = (reads) => samples.mlcMixes({ "ALL Reads": 1e3 * reads, "Stream-triad like": 860 * reads });
const loadedLatency = (rows) => samples.mlcCurve(rows.map(([delay, ns, rate]) => [delay, ns, 1e3 * rate]));
const streamRun = (rate, threads) =>
  samples.streamRun({ rates: { Copy: 1e3 * rate, Scale: 1e3 * rate, Add: 1e3 * rate, Triad: 1e3 * rate }, threads });

const TWO_SOCKETS = [
  [110, 190],
  [191, 111],
];
/** Each row is a delay, ns and GB/s. */
const CURVE = [
  [0, 280, 480],
  [100, 170, 420],
  [400, 130, 220],
  [2500, 112, 42],
  [20000, 110, 2],
];

/** A default run whose bandwidth is scaled by `speed`. */
const mlcRun = (speed = 1) =>
  mlcBanner() +
  latencyMatrix(TWO_SOCKETS) +
  peakBandwidth(480 * speed) +
  bandwidthMatrix([
    [240 * speed, 100],
    [100, 241 * speed],
  ]) +
  loadedLatency(CURVE.map(([delay, ns, rate]) => [delay, ns, rate * speed])) +
  samples.mlcCacheToCache();

const json = (cwd, ...args) => jsonInProcess(args, { cwd });

/** Imports each text into the folder of its name. */
async function imported(files, ...flags) {
  const cwd = folderWith(Object.fromEntries(Object.entries(files).map(([name, body]) => [`${name}.txt`, body])));
  const outputs = {};
  for (const name of Object.keys(files))
    outputs[name] = await json(cwd, "import", `${name}.txt`, "--out", name, ...flags);
  return { cwd, ...outputs };
}

const planOf = async (body, ...flags) => {
  const { status, plans } = await json((await imported({ m: body })).cwd, "plan", "m", ...flags);
  return { status, ...plans[0] };
};

describe("import", () => {
  it("gives MLC's figures as imported results, and draws its matrices and curve", async () => {
    const { cwd, m } = await imported({ m: mlcRun() });
    expect(m).toMatchObject({ status: 0, format: "MLC", source: "imported", seconds: null, values: [], warnings: [] });
    expect(m.results).toContainEqual(expect.objectContaining({ cpuNode: 1, memoryNode: 0, nsPerLoad: 191 }));
    expect(m.results).toContainEqual(
      expect.objectContaining({
        bytesPerSecond: 420e9,
        nsPerLoad: 170,
        bytesCountedAt: "memory controller",
        source: "imported",
      }),
    );
    const page = readFileSync(join(cwd, "m/report.html"), "utf8");
    for (const mark of ["Node 1 to node 0: 191 ns", "Node 1 to node 1: 241 GB/s", "delay 100: 170 ns at 420 GB/s"])
      expect(page).toMatch(new RegExp(`aria-label="[^"]*${mark}`));
    expect(page.replace(/<script>.*?<\/script>/gs, "")).not.toMatch(/NaN|undefined/);
  });

  it.each([
    ["CRLF", (body) => body.replaceAll("\n", "\r\n")],
    ["UTF-16", (body) => Buffer.from(`\ufeff${body}`, "utf16le")],
    ["mail-quoted", (body) => body.replace(/^/gm, "> > ")],
    ["space-squeezed", (body) => body.replace(/[ \t]+/g, " ")],
  ])("reads %s text alike", async (_, change) => {
    const body = mlcRun() + streamRun(300, 96);
    const { plain, changed } = await imported({ plain: body, changed: change(body) });
    expect(plain.results).toHaveLength(25);
    expect([changed.results, changed.warnings]).toEqual([plain.results, plain.warnings]);
  });

  it("keeps both the counts and the results of a benchmark that ran under perf", async () => {
    const counts =
      " Performance counter stats for 'system wide':\n 1,000 UNC_M_CAS_COUNT.RD\n 2.0 seconds time elapsed\n";
    const { both } = await imported({ both: streamRun(300, 96) + counts });
    expect(both).toMatchObject({ seconds: 2, results: { length: 4 } });
    expect(both.values).toContainEqual(expect.objectContaining({ name: "dram.read", value: 64_000 }));
  });

  it.each([
    [mlcBanner(), [], /no whole result.*MLC/],
    [mlcRun(), ["--expect", "dram.read=1GB"], /--expect is for counts/],
    [mlcRun(), ["--processor", "EPYC 9224", "--platform", "spr"], /platform zen4, and not to spr/],
    [mlcRun(), ["--sockets", "0"], /--sockets/],
  ])("refuses bad input (%#)", async (body, flags, message) => {
    const cwd = folderWith({ "m.txt": body });
    expect(await pmonInProcess(["import", "m.txt", ...flags], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});

describe("is it normal?", () => {
  const reading = (rate) => mlcBanner() + latencyMatrix(TWO_SOCKETS) + peakBandwidth(rate);
  const XEON = ["--processor", "Xeon Platinum 8480+", "--sockets", "2"];
  const lscpu = (name, cores) => `Model name:  ${name}\nCore(s) per socket:  ${cores}\nSocket(s):  2\n`;
  const NEAR = [
    [96, 118, 160, 250, 260, 245],
    [117, 95, 135, 225, 240, 240],
    [158, 113, 96, 270, 265, 205],
  ];
  const SNC3 = [...NEAR, ...NEAR.map((row) => [...row.slice(3), ...row.slice(0, 3)])];

  it.each([
    ["55% on Sapphire Rapids", reading(338), ["--platform", "spr", "--dimm-peak", "16xDDR5-4800"], "problem"],
    ["the same with an inferred peak", reading(338), ["--processor", "Xeon Platinum 8480+"], "problem"],
    ["the same with 16 cores", reading(338), ["--processor", "Xeon Gold 6426Y", "--cores", "16"], "healthy"],
    ["45% on an EPYC 9224", reading(415), ["--processor", "EPYC 9224", "--dimm-peak", "24xDDR5-4800"], "healthy"],
    ["45% on an EPYC 9654", reading(415), ["--processor", "EPYC 9654"], "problem"],
    ["45% on an unnamed EPYC", reading(415), ["--platform", "zen4", "--dimm-peak", "24xDDR5-4800"], "unknown"],
    ["a Granite Rapids that may have 12 channels", reading(700), ["--platform", "gnr"], "unknown"],
    [
      "two sockets in SNC3",
      mlcBanner() + latencyMatrix(SNC3) + peakBandwidth(1100),
      ["--processor", "Xeon 6972P"],
      "healthy",
    ],
    [
      "one socket in SNC2",
      mlcBanner() +
        latencyMatrix([
          [100, 138],
          [138, 100],
        ]) +
        peakBandwidth(360),
      ["--processor", "Xeon 6781P"],
      "healthy",
    ],
    ["a Silver whose cores are not known", reading(200), ["--processor", "Xeon Silver 4416+"], "unknown"],
    ["a Gold that may have eight", reading(200), ["--processor", "Xeon Gold 6434"], "unknown"],
    ["one whose lscpu says so", lscpu("Intel(R) Xeon(R) Gold 6434", 8) + reading(200), [], "healthy"],
    ["an EPYC with few cores on many dies", reading(400), ["--processor", "EPYC 9274F"], "problem"],
    ["a guest", `${lscpu("Intel(R) Xeon(R) Platinum 8488C", 4)}Hypervisor vendor: KVM\n${reading(60)}`, [], "unknown"],
    [
      "two sockets as one node",
      lscpu("Xeon Platinum 8480+", 56) + mlcBanner() + latencyMatrix([[150]]) + peakBandwidth(255),
      [],
      "problem",
    ],
    [
      "a matrix that lacks its last row",
      peakBandwidth(255) + latencyMatrix([TWO_SOCKETS[0]]),
      XEON.slice(0, 2),
      "unknown",
    ],
    ["a sound run joined with a slow one", reading(500) + reading(200), XEON, "unknown"],
    ["STREAM without its thread count", samples.streamRows(), XEON, "unknown"],
    [
      "STREAM on a Xeon of unknown size",
      streamRun(60, 16),
      ["--processor", "Xeon Gold 6430", "--sockets", "2"],
      "unknown",
    ],
    ["an unnamed server", reading(338), [], "unknown"],
    ["some CPUs only", mlcBanner("--peak_injection_bandwidth -k0-7") + peakBandwidth(90), XEON, "unknown"],
    [
      "a matrix of writes",
      mlcBanner("--bandwidth_matrix -W6") +
        bandwidthMatrix([
          [150, 90],
          [90, 150],
        ]),
      XEON,
      "unknown",
    ],
    [
      "a matrix of reads",
      mlcBanner("--bandwidth_matrix") +
        bandwidthMatrix([
          [150, 90],
          [90, 150],
        ]),
      XEON,
      "problem",
    ],
    [
      "a starved node",
      mlcBanner("--bandwidth_matrix") +
        bandwidthMatrix([
          [240, 30],
          [90, 35],
        ]),
      [],
      "problem",
    ],
    ["twice the usual latency", mlcBanner() + latencyMatrix([[230]]) + peakBandwidth(500), XEON, "problem"],
    ["STREAM at 70%", streamRun(430, 112), XEON, "healthy"],
    ["STREAM at 50%, which write-allocate may explain", streamRun(307, 112), XEON, "unknown"],
    ["STREAM at 30%", streamRun(184, 112), XEON, "problem"],
    ["STREAM on one socket's cores", streamRun(184, 56), XEON, "unknown"],
  ])("%s", async (_, body, flags, outcome) => {
    const { m } = await imported({ m: body }, ...flags);
    expect(m.health.outcome, JSON.stringify(m.findings)).toBe(outcome);
  });

  it("report takes the server's description later, and sets the published figures beside it", async () => {
    const { cwd } = await imported({ m: reading(338) });
    const { findings, published } = await json(cwd, "report", "m", "--processor", "Xeon Gold 6430 <b>");
    expect(findings).toMatchObject([{ kind: "below-peak", text: expect.stringContaining("Xeon Platinum 8468") }]);
    expect(published.figures).toMatchObject({ readBytesPerSecond: 169e9, isPeakInferred: true, idleNs: 110.5 });
    const page = readFileSync(join(cwd, "m/report.html"), "utf8");
    expect(page).toContain("55%, inferred");
    expect(page).not.toContain("6430 <b>");
  });

  it("doubts a peak that counts DIMMs, and keeps the sockets that the matrix shows", async () => {
    const { m } = await imported({ m: reading(522) }, "--platform", "spr", "--dimm-peak", "32xDDR5-4400");
    expect(m.findings[0].text).toMatch(
      /with 2 sockets this platform's peak is at most 614 GB\/s.*against 261 GB\/s here/,
    );
  });

  it("warns of a test that the file repeats, and of no other", async () => {
    const { twice, sweep } = await imported({
      twice: mlcRun() + mlcRun(0.4),
      sweep: streamRun(90, 8) + streamRun(170, 16),
    });
    expect([twice.warnings, sweep.warnings]).toEqual([[expect.stringContaining("repeats the test of line")], []]);
  });

  it("a measured run's host cannot be renamed", async () => {
    const cwd = folderWith({ "run.json": JSON.stringify(sampleRun()) });
    expect((await pmonInProcess(["report", ".", "--sockets", "2"], { cwd })).stderr).toMatch(/for imported runs/);
  });
});

describe("plan", () => {
  const withTraffic = (option, rows) => mlcBanner(`--loaded_latency ${option}`) + loadedLatency(rows);
  const halved = CURVE.map(([delay, ns, rate]) => [delay, ns, rate / 2]);

  it("answers from MLC's curve", async () => {
    // 150 ns is midway between 130 ns at 220 GB/s and 170 at 420, and 12 GB/s a quarter of the way from 2 to 42.
    expect(await planOf(mlcRun(), "--latency", "150", "--demand", "12GB/s")).toMatchObject({
      status: 0,
      source: "imported",
      usable: { value: 320e9 },
      headroom: { value: 308e9 },
      latencyNsAtDemand: 110.5,
      instances: { value: 26 },
    });
  });

  it("never takes a curve with -W5 for reads, and interpolates between joined runs", async () => {
    expect(await planOf(withTraffic("-W5", halved))).toMatchObject({
      status: 3,
      refusal: expect.stringContaining("(50%)"),
    });
    const joined = withTraffic("-W5", halved) + withTraffic("", CURVE);
    expect((await planOf(joined, "--latency", "150", "--read-share", "75%")).usable.value).toBe(240e9);
  });

  it("does not call a server full whose light loads are cut off", async () => {
    const cut = withTraffic("", CURVE.slice(0, 2));
    expect(await planOf(cut, "--latency", "150")).toMatchObject({
      status: 3,
      refusal: expect.stringMatching(/starts at 420 GB/),
    });
    expect(await planOf(cut, "--demand", "12GB/s")).toMatchObject({
      latencyNsAtDemand: 170,
      isLatencyUpperBound: true,
    });
  });

  it("stops at a hump, and says that the curve comes back", async () => {
    const humped = [
      [0, 260, 700],
      [50, 170, 600],
      [100, 190, 400],
      [500, 150, 200],
      [20000, 110, 5],
    ];
    expect(await planOf(withTraffic("", humped), "--latency", "180")).toMatchObject({
      usable: { value: 350e9 },
      withinBudgetAgainAt: 600e9,
    });
  });

  it("names the command that gives a curve", async () =>
    expect((await planOf(streamRun(100, 8))).refusal).toContain("mlc --loaded_latency"));

  const curves = referenceData("servers/mess-read-curves.tsv");
  it.skipIf(!curves).each([
    ["6980P MRDIMM\tlocal", 180, 365.79 + ((405.84 - 365.79) * (180 - 175.19)) / (187.07 - 175.19)],
    ["6980P MRDIMM\tlocal", 200, 655.44 + ((740.97 - 655.44) * (200 - 174.61)) / (218.54 - 174.61)],
    ["6980P MRDIMM\tlocal", 235, 743.85],
    ["6980P MRDIMM\tlocal", 300, 750.04],
    ["8568CXL\tlocal", 150, 190.2 + ((220.76 - 190.2) * (150 - 147.52)) / (167.07 - 147.52)],
    ["8568CXL\tremote", 220, 64.69 + ((110.97 - 64.69) * (220 - 213.94)) / (227.54 - 213.94)],
  ])("on the real curve of %j, %d ns allows %d GB/s", async (name, budget, rate) => {
    const rows = readFileSync(curves, "utf8")
      .split("\n")
      .filter((line) => line.includes(name))
      .map((line) => line.split("\t").slice(2).map(Number))
      .flatMap(([pause, bandwidth, , ns]) => (bandwidth ? [[pause, ns, bandwidth]] : []));
    const { usable } = await planOf(withTraffic("", rows.reverse()), "--latency", String(budget));
    expect(usable.value / 1e9).toBeCloseTo(rate, 6);
  });
});

describe("report --baseline", () => {
  async function compared(before, after) {
    const { cwd } = await imported({ before, after });
    const { status, comparisons } = await json(cwd, "report", "after", "--baseline", "before");
    return { status, ...comparisons[0] };
  }
  const matrix = (options) => mlcBanner(`--bandwidth_matrix ${options}`) + bandwidthMatrix([[100]]);

  it.each([
    [0.95, 0],
    [0.8, 1],
  ])("MLC at %d of its bandwidth exits with %d", async (speed, status) =>
    expect(await compared(mlcRun(), mlcRun(speed))).toMatchObject({
      status,
      cautions: [expect.stringContaining("single reading")],
    }),
  );

  it("does not compare a matrix with -W5 with one of reads", async () => {
    expect(await compared(matrix(""), matrix("-W5"))).toMatchObject({
      status: 3,
      differences: [{ outcome: "missing" }],
      cautions: [expect.stringMatching(/taken otherwise.*1:1/)],
    });
  });

  it("does not compare STREAM's triad with MLC's", async () => {
    expect(await compared(mlcRun(), streamRun(100, 96))).toMatchObject({
      status: 3,
      differences: [],
      cautions: [expect.stringMatching(/MLC counts bytes at the memory controllers.*STREAM counts program bytes/)],
    });
  });

  it("says when the baseline is of another processor", async () => {
    const [before, after] = ["Xeon Gold 6430", "Xeon Gold 6330"].map((name) => `Model name: ${name}\n${mlcRun()}`);
    expect((await compared(before, after)).cautions[0]).toMatch(/baseline is of Xeon Gold 6430.*Xeon Gold 6330/);
  });

  it("says when the latencies are for different orders of loads", async () => {
    const [before, after] = ["sequential", "random"].map((access) => mlcBanner() + latencyMatrix(TWO_SOCKETS, access));
    expect((await compared(before, after)).cautions).toContainEqual(expect.stringMatching(/sequential.*random/));
  });

  it("matches STREAM with pmon's kernel on as many threads, and names the difference in method", async () => {
    const run = { ...sampleRun(), source: "measured" };
    const cwd = folderWith({ "own/run.json": JSON.stringify(run), "s.txt": streamRun(30, 4) });
    await json(cwd, "import", "s.txt", "--out", "s");
    const { stdout, status } = await pmonInProcess(["report", "s", "--baseline", "own"], { cwd });
    expect(status).toBe(1);
    expect(stdout).toMatch(/copy, all cores, against STREAM Copy, 4 threads +40 GB\/s +30 GB\/s +−25.0%/);
    expect(stdout).toMatch(/different tools.*Not compared: 4 figures[^]*\(imported and measured\)/);
  });
});
