import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PLATFORMS, compileEvent, evaluate, parseFormula, planCounting } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { folderWith, referenceData } from "../../../test-support/files.js";
import { SERVERS } from "../../../test-support/server-tables.js";
import { eventEntries, metricEntries } from "../src/counting/entries.ts";
import { readPerfmon } from "../src/counting/perfmon.ts";
import { platformVocabulary } from "../src/counting/platforms.ts";
import { specOfMetric, specsOfQuantity } from "../src/validation/built-in-specs.ts";
import { testOfMetric } from "../src/validation/meaning.ts";
import { countedFormulasOf, savedRelations } from "../src/validation/relations.ts";
import { checkShape, inBaseUnit } from "../src/validation/shape.ts";
import { madeUpServer } from "./known-traffic.js";

const perfmon = referenceData("perfmon");
const INTEL = "snbep ivt hsx bdx skx clx icx spr emr gnr srf".split(" ");
/** The names of the box types in Linux 6.12's driver for these servers, and Intel's boxes that are not among them. */
const LINUX_NAMES =
  `cbox sbox cha ha imc irp pcu ubox qpi upi r2pcie r3qpi m2m m2pcie m3upi iio iio_free_running mdf mdf_sbo
  cxlcm cxldp hbm b2cmi b2cxl b2hot b2upi`.split(/\s+/);
const LACKED = { snbep: ["IRP"], spr: ["M2HBM"], emr: ["M2HBM"], gnr: ["CHACMS"], srf: ["CHACMS"] };

function documentsIn(name, folder, pattern) {
  const path = join(perfmon, name === "snbep" ? "JKT" : name.toUpperCase(), folder);
  return readdirSync(path)
    .filter((file) => pattern.test(file))
    .map((file) => JSON.parse(readFileSync(join(path, file), "utf8")));
}
const encodings = async (name, flags) =>
  new Map(
    eventEntries(await platformVocabulary(name, flags), false).map(({ name: event, pmu, config, config1 }) => [
      event,
      { pmu, config, config1 },
    ]),
  );

describe.skipIf(!perfmon)("Intel's files", () => {
  it.each(INTEL)("every event of %s encodes for a PMU that Linux has, or says that there is none", async (name) => {
    const entries = eventEntries(await platformVocabulary(name, { perfmon }), false);
    const ours = new Map(entries.map((entry) => [entry.name, entry]));
    const events = documentsIn(name, "events", /uncore/).flatMap(({ Events }) => Events);
    expect(events.length).toBeGreaterThan(200);
    const wrong = events.filter(({ Unit, EventName, EventCode, UMask, Counter, CounterType }) => {
      if (LACKED[name]?.includes(Unit)) return !/has no PMU for/.test(ours.get(EventName).description);
      if (!LINUX_NAMES.includes(ours.get(EventName).pmu.replace("uncore_", ""))) return true;
      const low = BigInt(ours.get(EventName)?.config ?? -1) & 0xffffn;
      if ([Counter, CounterType].includes("FIXED")) return low !== 0xffn;
      return CounterType === "FREERUN"
        ? (low & 0xffn) !== 0xffn || low >> 12n > 3n
        : low !== (BigInt(UMask) << 8n) + BigInt(EventCode);
    });
    expect(wrong).toEqual([]);
  });

  it.each(INTEL.slice(0, 6))("on %s, each event that a warning advises is taken without one", async (name) => {
    const vocabulary = await platformVocabulary(name, { perfmon });
    const advised = vocabulary.events.all
      .filter(({ filter, unsupported }) => filter && !unsupported)
      .flatMap((event) => compileEvent(event.name, vocabulary).warnings)
      .flatMap((warning) => /, write (\S+)$/.exec(warning)?.[1] ?? []);
    expect(advised.length).toBeGreaterThan(15);
    expect(advised.flatMap((event) => compileEvent(event, vocabulary).warnings)).toEqual([]);
  });

  it.each(INTEL.slice(1))("the built-in events of %s equal Intel's", async (name) => {
    const [own, intels] = [await encodings(name, {}), await encodings(name, { perfmon })];
    const published = new Set(
      documentsIn(name, "events", /uncore/).flatMap(({ Events }) => Events.map(({ EventName }) => EventName)),
    );
    const unpublished = [...own.keys()].filter((event) => !published.has(event));
    expect(own.size).toBe(Object.keys(PLATFORMS.find((platform) => platform.name === name).events).length);
    expect(unpublished).toEqual(
      name === "srf" ? ["LOCAL", "REMOTE"].map((home) => `UNC_CHA_TOR_OCCUPANCY.IA_MISS_DRD_OPT_${home}`) : [],
    );
    expect(own).toEqual(new Map([...own.keys()].map((event) => [event, intels.get(event)])));
  });

  it.each(INTEL.slice(2))("every uncore metric of %s evaluates, and as JavaScript would", async (name) => {
    const vocabulary = { ...(await platformVocabulary(name, { perfmon })), coresPerSocket: 8 };
    const valueOf = (metric) => {
      const [{ formula }] = planCounting({ events: [], metrics: [metric] }, vocabulary, [0]).subjects;
      // One box and one socket for a second, where each event counts as much as its bare name is long.
      return evaluate(parseFormula(formula), (leaf) => (leaf.startsWith("UNC_") ? leaf.split(":")[0].length : 1));
    };
    const metrics = documentsIn(name, "metrics", /_metrics\.json$/)
      .flatMap(({ Metrics }) => Metrics)
      .filter(({ Events }) => Events.length > 0 && Events.every(({ Name }) => Name.startsWith("UNC_")));
    expect(metrics.length).toBeGreaterThan(10);
    for (const { MetricName, Events, Constants, Formula } of metrics) {
      const values = Object.fromEntries([
        ["DURATIONTIMEINSECONDS", 1],
        ...Events.map(({ Name, Alias }) => [Alias, Name.split(":")[0].length]),
        ...Constants.map(({ Name, Alias }) => [
          Alias,
          { DURATIONTIMEINMILLISECONDS: 1000, CORES_PER_SOCKET: 8 }[Name] ?? 1,
        ]),
      ]);
      const theirs = new Function(...Object.keys(values), `return ${Formula.replaceAll("[0]", "")}`)(
        ...Object.values(values),
      );
      expect(valueOf(MetricName) / theirs, MetricName).toBeCloseTo(1, 9);
    }
    const inPerfFormat = documentsIn(name, "metrics/perf", /json$/)
      .flat()
      .filter(({ MetricExpr }) => MetricExpr.match(/\b[A-Z][\w.]+/g)?.every((event) => event.startsWith("UNC_")));
    expect(inPerfFormat.length).toBeGreaterThan(10);
    for (const { MetricName } of inPerfFormat) expect(valueOf(`${MetricName}.perf`), MetricName).toBeGreaterThan(0);
  });

  it.each([
    ["hsx", ["io_bandwidth_write.perf", "qpi_data_transmit_bw"]],
    ["bdx", ["io_bandwidth_write.perf", "io_bandwidth_read"]],
    ["skx", ["llc_data_read_demand_plus_prefetch_miss_latency.perf", "upi_data_transmit_bw"]],
    ["clx", ["llc_data_read_demand_plus_prefetch_miss_latency_for_remote_requests.perf"]],
    ["gnr", ["memory_bandwidth_write.perf", "llc_demand_data_read_miss_latency"]],
  ])("on %s, %j pass, mended where they need it", async (name, metrics) => {
    const { machine, validate } = madeUpServer(SERVERS[name], { published: readPerfmon(perfmon, {}, name) });
    const verdicts = await validate(
      ["memory_bandwidth_read", ...metrics].map((metric) => specOfMetric(metric, machine)),
    );
    expect(verdicts.filter(({ verdict }) => verdict !== "pass")).toEqual([]);
  });

  it.each(INTEL.slice(2))(
    "every uncore metric of %s has a test that can be planned, or a reason of its own",
    async (name) => {
      const vocabulary = await platformVocabulary(name, { perfmon });
      const intels = metricEntries(vocabulary, false).filter(({ own }) => !own);
      expect(
        intels.filter(({ strength, untested }) => !strength && /^(pmon does not know|$)/.test(untested ?? "")),
      ).toEqual([]);
      for (const { name: metric, formula, relations } of intels.filter(({ strength }) => strength)) {
        const plan = planCounting(
          { events: [], metrics: [metric, ...countedFormulasOf(relations ?? {})] },
          vocabulary,
          [0],
        );
        const { measures, unit, knownFault } = testOfMetric(metric, vocabulary);
        if (relations) savedRelations(metric, relations, plan);
        const scaled = inBaseUnit(plan.subjects[0].formula, unit, measures);
        // A formula that leaves out the window's length has the wrong shape, which is how that fault was found.
        if (/length of the window/.test(knownFault ?? ""))
          expect(() => checkShape(metric, scaled, measures), formula).toThrow();
        else checkShape(metric, scaled, measures);
      }
    },
  );

  it("Skylake's two I/O bandwidths, which Intel's file has the wrong way round, fail as swapped", async () => {
    const { machine, validate } = madeUpServer(SERVERS.skx, { published: readPerfmon(perfmon, {}, "skx") });
    const specs = ["Info_System_IO_Read_BW", "Info_System_IO_Write_BW"].map((metric) => specOfMetric(metric, machine));
    expect(await validate(specs)).toMatchObject(specs.map(() => ({ verdict: "fail", cause: { kind: "swapped" } })));
    expect(specsOfQuantity("dma.toHost", machine, true).map(({ name }) => name)).not.toContain(
      "Info_System_IO_Write_BW",
    );
  });

  it.each(["hsx", "skx"])("%s's NUMA shares, which are in percent, pass", async (name) => {
    const { machine, validate } = madeUpServer(SERVERS[name], { published: readPerfmon(perfmon, {}, name) });
    const specs = ["local", "remote"].map((home) => specOfMetric(`numa_reads_addressed_to_${home}_dram`, machine));
    expect(await validate(specs)).toMatchObject(specs.map(() => ({ verdict: "pass", strength: "exact" })));
  });
});

describe("a checkout with a processor that pmon has never seen", () => {
  const Events = [
    { Unit: "CHA", EventName: "UNC_CHA_WIDE", EventCode: "0x35", UMask: "0x01", UMaskExt: "0xC817FE", Counter: "0,1" },
    {
      Unit: "IIO",
      EventName: "UNC_IIO_PORT",
      EventCode: "0x83",
      UMask: "0x04",
      PortMask: "0x001",
      FCMask: "0x07",
      UMaskExt: "0x00070010",
    },
    {
      Unit: "IIO",
      EventName: "UNC_IIO_BANDWIDTH_IN.PART3_FREERUN",
      EventCode: "0x00",
      UMask: "0x00",
      CounterType: "FREERUN",
    },
    { Unit: "NEW BOX", EventName: "UNC_N_CLOCK", EventCode: "0x00", UMask: "0x01", Counter: "FIXED" },
    { Unit: "CHA", EventName: "UNC_CHA_BROKEN", EventCode: "soon", UMask: "0x01" },
  ];
  const vocabularyOf = (text = JSON.stringify({ Events })) =>
    platformVocabulary("xyz", { perfmon: folderWith({ "XYZ/events/new_uncore.json": text }) });

  it("is listed and encoded, and one bad entry spoils no other", async () => {
    const vocabulary = await vocabularyOf();
    expect(eventEntries(vocabulary, false).map(({ pmu, config }) => `${pmu} ${config}`)).toEqual([
      "uncore_cha 0xc817fe00000135",
      "uncore_iio 0x7001000000483",
      "uncore_iio_free_running 0x23ff",
      "uncore_new_box 0xff",
      "null null",
    ]);
    expect(compileEvent("UNC_CHA_WIDE:c1", vocabulary).tree.event.boxes[0].config).toBe(0xc817fe01000135n);
  });

  it("names a file that is cut short", async () => {
    await expect(vocabularyOf('{"Events": [')).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringContaining("new_uncore.json is not JSON"),
    });
  });
});

describe("a made-up checkout for known processors", () => {
  const event = (Unit, EventName, EventCode, UMask) => ({ Unit, EventName, EventCode, UMask, Counter: "0,1,2,3" });
  const READS = event("iMC", "UNC_M_LINES.IN", "0x04", "0x03");
  const aliased = (names) => Object.entries(names).map(([Alias, Name]) => ({ Alias, Name }));
  const inPerfFormat = (MetricName, MetricExpr, ScaleUnit) => ({ MetricName, MetricExpr, ScaleUnit });
  const checkout = () => {
    const documents = {
      "JKT/events/a_uncore.json": [event("iMC", "UNC_M_CAS_COUNT.RD", "0x04", "0x01")],
      "HSX/events/a_uncore.json": [READS, event("CBO", "UNC_C_ASKED", "0x35", "0x01")],
      "HSX/events/a_uncore_experimental.json": [{ ...READS, UMask: "0x77" }],
      "HSX/metrics/a_metrics.json": [
        {
          MetricName: "memory_bandwidth_read",
          Events: aliased({ lines: "UNC_M_LINES.IN" }),
          Constants: aliased({ ms: "DURATIONTIMEINMILLISECONDS" }),
          Formula: "lines * 0.064 / ms",
        },
        {
          MetricName: "slice_share",
          Events: aliased({ all: "UNC_C_ASKED" }),
          Constants: aliased({ slices: "CHAS_PER_SOCKET", cores: "CORES_PER_SOCKET" }),
          Formula: "all[0] + slices * 1000 + cores * 100000",
        },
        { MetricName: "of_a_core", Events: aliased({ a: "INSTRUCTIONS" }), Formula: "a" },
        { MetricName: "unreadable", Events: aliased({ a: "UNC_C_ASKED" }), Formula: "a * MOON_PHASE" },
      ],
      "HSX/metrics/perf/a_perf.json": [
        inPerfFormat(
          "io_bandwidth_write",
          "cbox@UNC_C_ASKED\\,filter_opc\\=0x1c8\\,filter_tid\\=0x3e@ * 64 / duration_time",
          "1e-6MB/s",
        ),
        inPerfFormat("low_filter", "cbox@UNC_C_ASKED\\,config1\\=0x18200000@ / source_count(UNC_C_ASKED)", "1"),
      ],
    };
    return folderWith(
      Object.fromEntries(Object.entries(documents).map(([path, list]) => [path, JSON.stringify(list)])),
    );
  };

  it("adds to the built-in events, and prefers an event to its experimental namesake", async () => {
    const events = await encodings("hsx", { perfmon: checkout() });
    expect(["UNC_M_LINES.IN", "UNC_M_CAS_COUNT.WR"].map((name) => events.get(name).config)).toEqual(["0x304", "0xc04"]);
  });

  it("takes over Intel's name, but not the guide's, on a platform with register definitions", async () => {
    const perfmon = checkout();
    writeFileSync(join(perfmon, "mapfile.csv"), "GenuineIntel-6-2D,V1,/JKT/events/a_uncore.json,uncore,,,\n");
    const vocabulary = await platformVocabulary("snbep", { perfmon });
    expect(compileEvent("UNC_M_CAS_COUNT.RD", vocabulary).tree.event.boxes[0].config).toBe(0x104n);
    expect(compileEvent("iMC.CAS_COUNT.RD", vocabulary).tree.event.control).toBe(0x304n);
  });

  it("rewrites constants and single boxes, moves a low filter up, and marks what it cannot read", async () => {
    const vocabulary = { ...(await platformVocabulary("hsx", { perfmon: checkout() })), coresPerSocket: 8 };
    const planOf = (metric) => planCounting({ events: [], metrics: [metric] }, vocabulary, [0]);
    const valueOf = (metric) =>
      evaluate(parseFormula(planOf(metric).subjects[0].formula), (leaf) =>
        leaf.startsWith("BOXES") ? 12 : leaf === "SOCKETS" ? 2 : 600,
      );
    expect(["slice_share", "low_filter.perf"].map(valueOf)).toEqual([600 / 12 + 6000 + 800_000, 600 / 6]);
    expect(planOf("low_filter.perf").events[0].boxes[0].config1).toBe(0x182n << 52n);
    expect(() => planOf("unreadable")).toThrow(/unsupported.*MOON_PHASE/);
    expect(() => planOf("of_a_core")).toThrow(/Unknown event or metric/);
  });

  it("has metrics in both formats that pass, with the thread filter's enable bit added", async () => {
    const { machine, validate } = madeUpServer(SERVERS.hsx, { published: readPerfmon(checkout(), {}, "hsx") });
    const specs = ["memory_bandwidth_read", "io_bandwidth_write.perf"].map((metric) => specOfMetric(metric, machine));
    expect(await validate(specs)).toMatchObject([
      { quantity: "dram.read", verdict: "pass" },
      { quantity: "dma.toHost", verdict: "pass" },
    ]);
  });
});
