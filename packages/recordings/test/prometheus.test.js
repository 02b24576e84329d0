import { describe, expect, it } from "vitest";
import {
  READS,
  START,
  WRITES,
  answer,
  dramSeries,
  scrapes,
  seededRandom,
  series,
  stepped,
  without,
} from "../../../test-support/prometheus.js";
import { AnswerReader } from "../src/prometheus/answers.ts";
import { importedText } from "./importing.js";

const FAULTS = "pmon_page_faults_total";
const at = (...values) => values.map((value, index) => [START + 15 * index, value]);
const percentile = ({ history }, percent) =>
  history.demand.percentiles.find((entry) => entry.percent === percent).bytesPerSecond;
const importedSeries = (result, options) => importedText(answer(result), options);
/** An hour of 8 and 4 GB/s, which is 12 GB/s and 43.2 TB. */
const STEADY = dramSeries([8e9, 4e9]);

describe("the forms of an answer", () => {
  const sortedKeys = { data: { result: STEADY, resultType: "matrix" }, status: "success" };
  const part = (from, to) => answer(STEADY.map(({ metric, values }) => ({ metric, values: values.slice(from, to) })));
  it.each([
    ["the API's", answer(STEADY)],
    ["promtool's", `${JSON.stringify(STEADY)}\n`],
    ["sorted keys, indented, with CRLF", JSON.stringify(sortedKeys, null, 2).replaceAll("\n", "\r\n")],
    ["a BOM", `\ufeff${answer(STEADY)}`],
    ["UTF-16", Buffer.from(`\ufeff${answer(STEADY)}`, "utf16le")],
    ["values before labels", answer(STEADY.map(({ metric, values }) => ({ values, metric })))],
    ["exponents", answer(STEADY).replace(/"(\d{13,})"/g, (_, digits) => `"${Number(digits).toExponential()}"`)],
    ["overlapping answers out of order", `${part(200)}${part(0, 101)}\n${answer([])}\n${part(100, 210)}`],
    ["a list of answers", `[${part(0, 120)},${part(120)}]`],
  ])("reads %s", async (_, text) => {
    const history = await importedText(text);
    expect(history).toMatchObject({ format: "Prometheus", seconds: 3600, warnings: [] });
    expect([history.total("dram.read", 0), history.total("dram.write", 1)]).toEqual([21.6e12, 3.6e12]);
    expect(history.total("dram.total")).toBe(43.2e12);
    expect(history.history.demand).toMatchObject({ intervals: 240, seconds: 3600 });
    expect(percentile(history, 95)).toBe(12e9);
  });

  it("reads the same wherever the chunks end", () => {
    const labels = { note: 'a "]]" or {"values":[ \\', metric: "x" };
    const text = JSON.stringify(JSON.parse(answer([series(READS, at(1, 2), labels), series(WRITES, [])])), null, 1);
    for (const size of [1, 2, 3, 7]) {
      const seen = [];
      const sinkFor = ({ note }) => ({ add: (...sample) => seen.push(sample), end: () => seen.push(note) });
      const reader = new AnswerReader("file", sinkFor);
      for (let from = 0; from < text.length; from += size) reader.take(text.slice(from, from + size));
      reader.finish();
      expect(seen).toEqual([...at(1, 2), labels.note, undefined]);
    }
  });

  const unnamed = [{ metric: { socket: "0" }, values: [[START, "5"]] }];
  const instant = [{ metric: { __name__: READS }, value: [START, "5"] }];
  it.each([
    ["an error", '{"status":"error","errorType":"bad_data","error":"too many"}', /"too many".*range selector/],
    ["an empty result", answer([]), /matched no series/],
    ["promtool's empty result", "[]\n", /matched no series/],
    ["an instant vector", answer(instant).replace("matrix", "vector"), /instant query.*\[30d\]/],
    ["promtool's instant vector", JSON.stringify(instant), /instant query/],
    ["a scalar", '{"status":"success","data":{"resultType":"scalar","result":[1,"2"]}}', /instant query/],
    ["rate()", answer(unnamed), /no __name__.*pmon_\.\*/],
    ["a rate under a counter's name", answer([series(READS, at(5, 4, 6, 5, 7, 3, 8, 2, 4))]), /a rate under/],
    ["other metrics", answer([series("up", at(1, 1))]), /none of the exporter's.*"up"/],
    ["one sample", answer([series(READS, at(1))]), /only one sample/],
    ["only NaN", answer([series(READS, at(NaN, NaN))]), /no sample that is a number/],
    ["milliseconds", answer([series(READS, [[1000 * START, 1]])]), /Unix time in seconds/],
    ["a socket that is no number", answer([series(READS, at(1, 2), { socket: "a" })]), /socket "a"/],
    ["text after the answer", `${answer(STEADY)}\ncurl: (28) timed out\n`, /damaged.*curl/],
    ["a cut answer before a whole one", answer(STEADY).slice(0, 900) + answer(STEADY), /damaged|cut short/],
    ["the exporter's own text", "# TYPE pmon_dram_read_bytes_total counter\n", /Let Prometheus scrape it/],
    ["promtool's text", `${READS}{socket="0"} =>\n5 @[1]\n`, /-o json/],
  ])("refuses %s", (_, text, message) => expect(importedText(text)).rejects.toThrow(message));

  it("refuses a file that is cut anywhere, since the later sockets would be missing", async () => {
    const text = answer(dramSeries([8e9, 4e9], { seconds: 30 }));
    for (let length = 12; length < text.length; length += 13)
      await expect(importedText(text.slice(0, length))).rejects.toThrow("is cut short");
  });

  it("passes on Prometheus's warnings, and tells of multiplexing without scaling again", async () => {
    const others = [
      series("pmon_running_ratio", at(1, 0.5), { metric: "dram.read" }),
      series("pmon_event_total", at(1, 9), { event: "x" }),
      series("pmon_miss_latency_denominator_total", at(NaN, 9)),
    ];
    const history = await importedText(answer([...STEADY, ...others], { warnings: ["store is down"] }));
    expect(history.warnings).toEqual([
      expect.stringContaining("store is down"),
      expect.stringMatching(/dram.read .* 50%/),
    ]);
    expect(history.total("dram.total")).toBe(43.2e12);
  });
});

describe("servers and sockets", () => {
  const both = [...STEADY, ...dramSeries([1e9], { labels: { instance: "db2:9327" } })];

  it("never adds up servers", async () => {
    await expect(importedSeries(both)).rejects.toThrow('--instance: "db1:9327", "db2:9327"');
    await expect(importedSeries(both, { instance: "db3" })).rejects.toThrow(/no server "db3".*"db2:9327"/);
    expect((await importedSeries(both, { instance: "db2:9327" })).total("dram.total")).toBe(3.6e12);
  });

  it("takes changed labels as one server, although the old series is repeated beside the new", async () => {
    const part = (job, from, to) =>
      dramSeries([8e9], { labels: { job } }, (all) => stepped(without(all, from, to), 15, START, START + 3600));
    const history = await importedSeries([...part("new", -1, 1815), ...part("old", 1800, 9999)]);
    expect([history.total("dram.total"), history.history.resets, percentile(history, 100)]).toEqual([28.8e12, 0, 8e9]);
  });

  it("counts a server that two jobs scrape once", async () => {
    const other = dramSeries([8e9, 4e9], { seconds: 1800, offset: 0.002, first: 1e12 - 1e6, labels: { job: "b" } });
    expect((await importedSeries([...STEADY, ...other])).total("dram.total")).toBe(43.2e12);
  });

  it("refuses servers that share an instance label, as when an agent on each scrapes its loopback", async () => {
    const host = (name, rate, first) => dramSeries([rate], { first, labels: { host: name } });
    await expect(importedSeries([...host("a", 2e9, 1e12), ...host("b", 20e9, 5e14)])).rejects.toThrow(
      'several servers under one instance label: {host="a"} and {host="b"}',
    );
  });

  it("takes two jobs' steps as one server, across a restart", async () => {
    const restarted = (offset) => [
      ...scrapes(8e9, { seconds: 1785, offset, first: 1e14 + 8e9 * offset }),
      ...scrapes(8e9, { seconds: 1800, offset: 1800 + offset, first: 8e9 * offset }),
    ];
    const job = (name, offset) => series("pmon_dram_bytes_total", stepped(restarted(offset), 60), { job: name });
    const history = await importedSeries([job("a", 0), job("b", 7)]);
    expect([history.history.resets, percentile(history, 100)]).toEqual([1, 8e9]);
  });

  it("adds neither dram.total nor the channels to the reads and writes", async () => {
    const total = [8e9, 4e9].map((rate, socket) => series("pmon_dram_bytes_total", scrapes(rate), { socket }));
    const channel = series("pmon_dram_channel_read_bytes_total", scrapes(3e9), { channel: "uncore_imc_3" });
    const history = await importedSeries([...total, channel, ...STEADY]);
    expect([history.total("dram.total"), history.total("dram.read"), percentile(history, 95)]).toEqual([
      43.2e12, 32.4e12, 12e9,
    ]);
    expect(history.history.channels).toEqual([
      { name: "dram.read", socket: 0, box: "uncore_imc_3", bytesPerSecond: 3e9 },
    ]);
    const { demand } = (await importedSeries(total)).history;
    expect(demand.percentiles.at(-1)).toEqual({ percent: 100, bytesPerSecond: 12e9, readShare: null });
  });

  it("does not add a recording rule's server-wide dram.total to the sockets' reads and writes", async () => {
    const history = await importedSeries([
      series("pmon_dram_bytes_total", scrapes(12e9), { socket: undefined }),
      ...STEADY,
    ]);
    expect([percentile(history, 95), history.total("dram.total")]).toEqual([12e9, 43.2e12]);
    expect(history.warned).toContain("without a socket is left out");
  });

  it("gives no demand from reads alone", async () => {
    const history = await importedSeries(STEADY.slice(0, 2));
    expect([history.history.demand, history.total("dram.read")]).toEqual([undefined, 32.4e12]);
    expect(history.warned).toContain("demand is unknown");
  });

  it.each([
    ["in the middle", 600, 2400],
    ["at the start", -1, 1800],
    ["at the end", 1800, 9999],
  ])("does not lower the demand while a socket is missing %s", async (_, from, to) => {
    const history = await importedSeries(
      dramSeries([8e9, 4e9], {}, (all, socket) => (socket ? without(all, from, to) : all)),
    );
    expect([percentile(history, 1), history.history.demand.seconds]).toEqual([12e9, 1800]);
    expect(history.warned).toContain("socket 1 has 1 gap, over 30 min");
    expect(history.history.demand.means.filter((mean) => mean === null)).toHaveLength(120);
  });
});

describe("totals", () => {
  const faults = (samples) => series(FAULTS, samples, { socket: undefined });

  it("are exact for a counter that stands still and has no socket", async () => {
    const history = await importedSeries([faults(at(7, 7, 7, 7, 7, 50_007, 50_007, 50_007, 50_007))]);
    expect(history.values).toMatchObject([{ name: "page.faults", socket: null, value: 50_000, unit: "faults" }]);
    expect(history).toMatchObject({ seconds: 120, warnings: [] });
  });

  it("begin at 0 after a fall", async () => {
    const history = await importedSeries([faults(at(100, 130, 20, 25))]);
    expect(history.total("page.faults")).toBe(30 + 25);
    expect(history.warned).toContain("1 counter reset, over 15 s from 2026-06-01 00:00 UTC");
  });

  it("begin at 0 after a restart that only the start time shows", async () => {
    const starts = series("pmon_start_time_seconds", at(START - 9, START - 9, START + 20, START + 20));
    const history = await importedSeries([faults(at(10, 30, 500, 510)), starts]);
    expect([history.total("page.faults"), history.history.resets]).toEqual([20 + 510, 1]);
    expect(history.history.counted[0].seconds).toBe(45 - 5);
  });

  const UP = series("pmon_start_time_seconds", at(...Array(241).fill(START - 9)));
  /** 8 GB/s, of which the scrapes from 615 s to 2,400 s have nothing. */
  const interrupted = (rate) => series("pmon_dram_bytes_total", without(scrapes(rate), 600, 2415));
  const uncounted = interrupted((time) => (time >= 600 && time < 2400 ? 0 : 8e9));

  it.each([
    ["the start time", UP],
    ["another socket", series("pmon_dram_bytes_total", scrapes(1e9), { socket: "1" })],
  ])("lack the time for which the exporter left a series out, which %s shows", async (_, other) => {
    const history = await importedSeries([uncounted, other]);
    expect([history.total("dram.total", 0), history.history.counted[0].seconds]).toEqual([14.4e12, 1800]);
    expect(history.warned).toContain("For 30 min of the gaps, the exporter was up and did not count");
  });

  it.each([
    ["went on counting", [interrupted(8e9), UP]],
    ["was idle while nothing was scraped", [uncounted, { ...UP, values: without(UP.values, 600, 2415) }]],
  ])("cover a gap in which the counter %s", async (_, result) => {
    const history = await importedSeries(result);
    expect([history.history.counted[0].seconds, history.warnings.length]).toEqual([3600, 1]);
  });

  it("skip NaN and infinity", async () => {
    const history = await importedSeries([faults(at(10, 20, 30, "NaN", "+Inf", 60, 70))]);
    expect([history.total("page.faults"), history.history.gaps]).toEqual([60, { count: 1, seconds: 45 }]);
    expect(history.warned).toContain("in 2 samples");
  });

  it("cover only the time that is asked for", async () => {
    const history = await importedSeries(STEADY, { from: START + 600, to: START + 900 });
    expect([history.seconds, history.total("dram.total")]).toEqual([300, 3.6e12]);
    await expect(importedSeries(STEADY, { to: 900 })).rejects.toThrow("as dates or in Unix time");
  });
});

describe("percentiles", () => {
  it("are exact over more intervals than the timeline has points", async () => {
    // Each of 1 to 10,000 MB/s occurs once, in a scattered order.
    const rate = (time) => 1e6 * (1 + (((time / 15) * 3571) % 10_000));
    const history = await importedSeries(dramSeries([rate], { seconds: 150_000 }));
    expect([50, 95, 99.9, 99.99, 100].map((percent) => percentile(history, percent))).toEqual([
      5e9, 9.5e9, 9.99e9, 9.999e9, 1e10,
    ]);
  });

  it("weigh intervals by their time when the scrape interval changes, which is no gap", async () => {
    const slower = (all) => all.filter(([time]) => time < START + 3600 || time % 60 === 0);
    const history = await importedSeries(
      dramSeries([(time) => (time < 3600 ? 4e9 : 8e9)], { seconds: 10_800 }, slower),
    );
    expect([percentile(history, 33), percentile(history, 34), history.warnings]).toEqual([4e9, 8e9, []]);
  });

  it("come with a warning if the step is too long to show peaks", async () =>
    expect((await importedSeries(dramSeries([8e9], { every: 600 }))).warned).toContain("10 min apart"));

  it("give the read share of the busy intervals", async () => {
    const writes = scrapes((time) => (time < 360 ? 6e9 : 1e9));
    const { percentiles } = (await importedSeries([series(READS, scrapes(4e9)), series(WRITES, writes)])).history
      .demand;
    expect(percentiles.find(({ percent }) => percent === 95)).toMatchObject({ bytesPerSecond: 1e10, readShare: 0.4 });
  });

  it.each([
    [120, 15],
    [1200, 15],
    [1215, 60],
    [1200, 5],
  ])(
    "leave out a gap of %d s at a step of %d s, whose repeats are not idle and whose jump is no burst",
    async (gap, step) => {
      const history = await importedSeries(dramSeries([8e9], {}, (all) => stepped(without(all, 615, 615 + gap), step)));
      expect([percentile(history, 1), percentile(history, 100), history.total("dram.total")]).toEqual([
        8e9, 8e9, 28.8e12,
      ]);
      expect(history.history.gaps.count).toBe(1);
      expect(Math.abs(history.history.gaps.seconds - gap)).toBeLessThan(step);
    },
  );

  it.each([1, 4, 5, 10, 14, 16, 20, 25, 40, 100, 236])(
    "are not inflated by a step of %d s over scrapes every 15 s",
    async (step) => {
      const options = { seconds: 1500 * step, offset: 3.217 };
      const history = await importedSeries(dramSeries([8e9], options, (all) => stepped(all, step)));
      expect([percentile(history, 1), percentile(history, 100), history.history.gaps.count]).toEqual([8e9, 8e9, 0]);
    },
  );

  it.each([10, 20, 40])("keep a noisy workload's real peak at a step of %d s", async (step) => {
    const random = seededRandom(step);
    const minutes = Array.from({ length: 1441 }, () => 4e9 + 4e9 * random());
    const rate = (time) => minutes[Math.floor(time / 60)];
    const history = await importedSeries(
      dramSeries([rate], { seconds: 86_400, offset: 3.2 }, (all) => stepped(all, step)),
    );
    expect(percentile(history, 100) / Math.max(...minutes)).toBeCloseTo(1, 2);
  });

  it.each([0.02, 0.5, 0.9])(
    "are not inflated when a share of %d of the scrapes comes just after its step",
    async (share) => {
      const random = seededRandom(7);
      const late = Array.from({ length: 5761 }, () => (random() < share ? 0.004 : 0));
      const options = { seconds: 86_400, lateBy: (index) => late[index] };
      const history = await importedSeries(dramSeries([8e9], options, (all) => stepped(all, 15)));
      expect([percentile(history, 100), history.history.gaps.count]).toEqual([8e9, 0]);
    },
  );

  it("keep a workload's own rhythm and its one burst", async () => {
    const rate = (time) => (time === 1500 ? 90e9 : time % 30 === 0 ? 12e9 : 4e9);
    const history = await importedSeries(dramSeries([rate]));
    expect([percentile(history, 40), percentile(history, 95), percentile(history, 100)]).toEqual([4e9, 12e9, 90e9]);
  });
});
