import { chmodSync, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { hostCan, jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import { fileOf } from "../../../test-support/recorded-runs.js";

const fromRuns = (quantity, file, ...flags) => jsonInProcess(["discover", quantity, "--runs", file, ...flags]);
const passed = ({ formulas }) => formulas.filter(({ verdict }) => verdict === "pass").map(({ formula }) => formula);

/** Five kernels with write-allocate. `eventsOf` gives each event's GB from the GB that DRAM reads and writes. */
const kernelsWith = (eventsOf) =>
  [
    ["load", 64, 0, 64],
    ["store", 0, 64, 64],
    ["copy", 32, 32, 64],
    ["triad", 48, 16, 64],
    ["update", 32, 32, 32],
  ].map(([kernel, loaded, stored, read]) => [kernel, loaded, stored, eventsOf(read, stored, kernel)]);

const CAS = kernelsWith((read, written) => ({ CAS_COUNT_RD: read, CAS_COUNT_WR: written, TICKS: 50 }));

describe.skipIf(!referenceData("silicon"))("on real processors' counts", () => {
  const search = (quantity, name, ...flags) => fromRuns(quantity, referenceData(`silicon/${name}.csv`), ...flags);

  it.each([
    ["dram.read", "xeon-gold-6248", ["CAS_COUNT_RD * 64"]],
    ["dram.write", "xeon-gold-6248", ["CAS_COUNT_WR * 64"]],
    ["dram.total", "xeon-gold-6248", ["(CAS_COUNT_RD + CAS_COUNT_WR) * 64"]],
    ["dram.total", "epyc-7451", ["(DATA_FROM_LOCAL_DRAM_CHANNEL + DATA_TO_LOCAL_DRAM_CHANNEL) * 64"]],
    ["dram.read", "epyc-7451", []],
    ["dram.write", "epyc-7451", []],
  ])("%s of the %s has the formulas %j", async (quantity, name, formulas) => {
    const found = await search(quantity, name);
    expect(passed(found)).toEqual(formulas);
    expect(found.status).toBe(formulas.length > 0 ? 0 : 1);
    expect(JSON.stringify([found.formulas, found.rejected])).not.toMatch(/CLK|CLOCK|INSTR/);
  });

  it("the EPYC's nearest formula for reads is said to count half of all traffic", async () =>
    expect((await search("dram.read", "epyc-7451")).formulas[0]).toMatchObject({
      verdict: "fail",
      slope: expect.closeTo(0.5, 2),
      cause: { kind: "half-of-total" },
    }));

  it.each(["xeon-gold-6248", "epyc-7451"])("the %s's core events do not pass even as an uncore's", async (name) => {
    const text = readFileSync(referenceData(`silicon/${name}.csv`), "utf8").replaceAll(",core,", ",XBOX,");
    const file = join(folderWith({ "runs.csv": text }), "runs.csv");
    for (const quantity of ["dram.read", "dram.write", "dram.total"]) {
      const found = await fromRuns(quantity, file, "--events", "CL*K,INSTR");
      expect(found.search.counted).toBeGreaterThan(2);
      expect(passed(found)).toEqual([]);
    }
  });
});

describe("on recorded runs", () => {
  it("the formula is validated on runs and kernels that the search did not see, and --out saves them", async () => {
    const out = folderWith();
    const found = await fromRuns("dram.write", fileOf(CAS, 6), "--out", out);
    expect(found).toMatchObject({
      status: 0,
      warnings: [],
      formulas: [{ formula: "CAS_COUNT_WR * 64", verdict: "pass", slope: expect.closeTo(1, 4), source: "imported" }],
    });
    const { series } = JSON.parse(readFileSync(found.runFile, "utf8")).steps[0].checks[0];
    expect(found.search.kernels).toHaveLength(3);
    expect(series.map(({ kernel, samples }) => [kernel, samples.length])).toEqual(
      CAS.map(([kernel]) => [kernel, found.search.kernels.includes(kernel) ? 3 : 6]),
    );
  });

  it("an event that is wrong under any one kernel does not pass, whether or not the search saw that kernel", async () => {
    for (const [odd] of CAS) {
      const kernels = kernelsWith((read, _, kernel) => ({ ALMOST: kernel === odd ? 1.2 * read : read }));
      expect(await fromRuns("dram.read", fileOf(kernels), "--platform", "clx"), odd).toMatchObject({
        status: 1,
        formulas: [{ formula: "ALMOST * 64", verdict: "fail" }],
      });
    }
  });

  it.each(["core", "cpu", "PMC0"])(
    "a count of stores on the box %s is left out, although it fits every kernel",
    async (box) => {
      const text = readFileSync(fileOf(kernelsWith((_, written) => ({ STORES: written }))), "utf8");
      const ofCores = text.replace(/.*,M1,.*\n/g, "").replaceAll(",M0,", `,${box},`);
      expect(await fromRuns("dram.write", join(folderWith({ "a.csv": ofCores }), "a.csv"))).toMatchObject({
        status: 1,
        formulas: [],
        warnings: [
          expect.stringMatching(/^Core events are left out.*STORES/),
          expect.stringContaining("No event counted"),
        ],
      });
    },
  );

  it("every formula that passes is listed with what tells it from the first, and an odd name is quoted", async () => {
    const kernels = kernelsWith((read) => ({ RD: read, "half lines (read)": 2 * read }));
    const { stdout, status } = await pmonInProcess(["discover", "dram.read", "--runs", fileOf(kernels)]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^pass: RD \* 64\n.*\npass: "half lines \(read\)" \* 32\n.*\n +Only traffic on which/);
    expect(stdout).toContain("2 formulas pass for dram.read, from 2 events (imported).");
  });

  it("too few kernels and runs to hold any out give warnings", async () =>
    expect((await fromRuns("dram.read", fileOf(CAS.slice(0, 2), 2))).warnings).toEqual([
      expect.stringContaining("only two kernels"),
      expect.stringContaining("fewer than three runs"),
    ]));

  it("--exclude takes a name in any tool's spelling", async () =>
    expect(passed(await fromRuns("dram.read", fileOf(CAS), "--exclude", "cas_count.rd"))).toEqual([]));
});

describe("--save", () => {
  const save = (quantity, file, ...flags) =>
    fromRuns(quantity, fileOf(CAS), "--platform", "clx", "--save", file, ...flags);

  it("adds each quantity to one file that keeps its comments, and replaces a formula only when told to", async () => {
    const file = join(folderWith({ "clx.yaml": "# Ours.\nname: clx\nextends: clx\n" }), "clx.yaml");
    expect((await save("dram.read", file)).saved).toEqual({ file, metric: "DISCOVERED.DRAM_READ" });
    await save("dram.write", file);
    expect(await save("dram.read", file)).toMatchObject({ status: 2, stderr: expect.stringContaining("--overwrite") });
    expect((await save("dram.read", file, "--overwrite")).status).toBe(0);
    expect(readFileSync(file, "utf8")).toMatch(/^# Ours\./);
    const onClx = ["--platform", "clx", "--platform-file", file];
    // Intel's codes for CAS_COUNT.RD and CAS_COUNT.WR on Cascade Lake.
    for (const [event, config] of [
      ["CAS_COUNT_RD", "0x304"],
      ["CAS_COUNT_WR", "0xc04"],
    ])
      expect(await jsonInProcess(["encode", event, ...onClx])).toMatchObject({ pmu: "uncore_imc", config });
    expect((await pmonInProcess(["stat", "--dry-run", "-m", "dram.read", ...onClx])).stdout).toContain("CAS_COUNT_RD");
  });

  it.each([
    ["notes.yaml", "Buy milk.\n", /no platform file/],
    ["spr.yaml", "name: spr\nextends: spr\n", /describes another processor/],
  ])("leaves %s as it is, even with --overwrite", async (name, text, message) => {
    const file = join(folderWith({ [name]: text }), name);
    expect(await save("dram.read", file, "--overwrite")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
    expect(readFileSync(file, "utf8")).toBe(text);
  });

  it("writes nothing if no formula passes", async () => {
    const file = join(folderWith(), "clx.yaml");
    expect(await save("dram.read", file, "--events", "WR")).toMatchObject({ status: 1, saved: null });
    expect(existsSync(file)).toBe(false);
  });

  it("an event of the user's with the same name is kept, and stops the save", async () => {
    const text = "name: clx\nextends: clx\nevents:\n  CAS_COUNT_RD: uncore_imc/event=0x04,umask=0x01/\n";
    const cwd = folderWith({ "a.yaml": text });
    const args = ["discover", "dram.read", "--runs", fileOf(CAS), "--platform", "clx", "--save", "a.yaml"];
    expect(await pmonInProcess(args, { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Rename yours/),
    });
    expect(readFileSync(join(cwd, "a.yaml"), "utf8")).toBe(text);
  });

  it("a saved file that is in use takes another quantity, keeps its mode, and tells of a loose tolerance", async () => {
    const file = join(folderWith(), "a.yaml");
    await save("dram.read", file);
    chmodSync(file, 0o600);
    expect(await save("dram.total", file, "--platform-file", file, "--tolerance", "20%")).toMatchObject({ status: 0 });
    expect(readFileSync(file, "utf8")).toMatch(/DRAM_TOTAL.*tolerance of 20%.*DRAM_READ/s);
    expect(statSync(file).mode & 0o777).toBe(0o600);
  });

  it("on the E5-2600, a file's formula over the catalogue's events stands for its quantity", async () => {
    const text =
      "name: snbep\nextends: snbep\nmetrics:\n  MINE: { formula: HA.REQUESTS.READS * 64, measures: dram.read }\n";
    const args = ["stat", "--dry-run", "-m", "dram.read", "--platform", "snbep", "--platform-file", "a.yaml"];
    const { stdout } = await pmonInProcess(args, { cwd: folderWith({ "a.yaml": text }) });
    expect(stdout).toContain("HA.REQUESTS.READS");
    expect(stdout).not.toContain("CAS_COUNT");
  });
});

it.skipIf(!hostCan("Software events"))(
  "this host's page faults are found among its software events, and saved for stat",
  async () => {
    const cwd = folderWith();
    const found = await jsonInProcess(
      [
        "discover",
        "page.faults",
        "--events",
        "faults,clock,switches,migrations",
        "--budget",
        "360",
        "--save",
        "here.yaml",
      ],
      { cwd },
    );
    // A first write to an anonymous page is a minor fault.
    expect(passed(found)).toEqual(["page-faults", "minor-faults"]);
    expect(found).toMatchObject({ status: 0, source: "measured" });
    const stat = ["stat", "--platform-file", "here.yaml", "-m", found.saved.metric, "-e", "page-faults", "--", "true"];
    const [event, metric] = (await jsonInProcess(stat, { cwd })).values;
    expect(metric.value).toBeGreaterThan(0);
    expect(metric.value).toBe(event.value);
  },
);

it.each([
  [["miss.latency"], /is no total.*pmon validate.*dram\.read/],
  [["dram.raed"], /Did you mean "dram.read"/],
  [["dram.read", "--backend", "model", "--events", "CAS_CUONT"], /No event matches "CAS_CUONT"/],
  [["dram.read", "--backend", "model", "--exclude", "*"], /leave no event/],
  [["dram.read", "--backend", "model", "--scan", "uncore_imc"], /only through perf_event/],
  [["dram.read", "--backend", "model", "--save", "model.yaml"], /says nothing of a real server/],
  [["dram.read", "--backend", "model", "--limit", "0"], /--limit/],
  [["dram.read", "--platform", "spr"], /where --runs were recorded/],
  [["dram.read", "--runs", "FILE", "--scan", "uncore_imc"], /--scan has no effect/],
  [["dram.read", "--runs", "FILE", "--events", "RPQ"], /No event matches.*The runs have: CAS_COUNT_RD/],
  [["dram.read", "--runs", "FILE", "--save", "a.yaml"], /Give --platform/],
  [
    ["dram.read", "--runs", "FILE", "--save", "a.yaml", "--platform", "zen2"],
    /^CAS_COUNT_RD \* 64 passed.*not be saved.*how CAS_COUNT_RD is encoded/,
  ],
  [
    ["dram.read", "--runs", "FILE", "--save", "o/run.json", "--out", "o", "--platform", "clx"],
    /would replace o\/run.json/,
  ],
  [["link.data", "--runs", "FILE"], /cannot test link.data/],
])("discover %j is bad input", async (args, message) => {
  const given = args.map((arg) => (arg === "FILE" ? fileOf(CAS) : arg));
  expect(await pmonInProcess(["discover", ...given], { cwd: folderWith() })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

it.each([
  [["page.faults"], /not modelled|no page faults/],
  [["dram.read", "--events", "ECC_CORRECTABLE"], /None of the candidate events.*not modelled/],
])("discover %j is beyond the model", async (args, message) =>
  expect(await pmonInProcess(["discover", ...args, "--backend", "model"])).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(message),
  }),
);
