import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { PMON, jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import {
  DAY,
  START,
  answer,
  dramSeries,
  scrapes,
  series,
  weeksOfGrowth,
  without,
} from "../../../test-support/prometheus.js";
import { loadedStep, sampleRun } from "../../../test-support/runs.js";

/** A budget of 100 ns leaves 30 GB/s, of which the chase moves 0.64. */
const CURVE = [
  [0, 80],
  [29.36, 100],
  [40, 200],
];
const LAB = JSON.stringify({ ...sampleRun(), steps: [loadedStep({ 0.5: CURVE, 1: CURVE })] });
const PLAN = ["plan", "lab.json", "--latency", "100", "--workload"];
const inFolder = (history) => ({ cwd: folderWith({ "lab.json": LAB, "history.json": history }) });
const read = ({ cwd }, path) => readFileSync(join(cwd, path), "utf8");
const chartsIn = (page) => [...page.matchAll(/class="vega-lite">(.*?)<\/script>/g)].map(([, spec]) => JSON.parse(spec));

it("plans the same from the JSON and from its import, with the date at which headroom runs out", async () => {
  const place = inFolder(weeksOfGrowth());
  const direct = await jsonInProcess([...PLAN, "history.json"], place);
  // 95% of 28 days end within the 27th, which has 22.6 GB/s. 30 GB/s are 100 days after 1 June.
  expect(direct.question).toMatchObject({ demand: 22.6e9, readShare: 0.75 });
  expect(direct.plans[0].outlook).toEqual({
    status: "runs out",
    date: "2026-09-09",
    earliest: "2026-09-09",
    latest: "2026-09-09",
    daysOver: 0,
    // The last day's 22.7 GB/s stand at its noon, which is half a day before the end.
    headroomAtEnd: expect.objectContaining({ value: expect.closeTo(7.25e9, -4) }),
  });
  expect((await pmonInProcess(["import", "history.json", "--out", "job"], place)).stdout).toMatch(
    /Prometheus, 28 days[^]*22.6 GB\/s at the 95th percentile[^]*grows by 36.5 GB\/s per year/,
  );
  expect(await jsonInProcess([...PLAN, "job"], place)).toEqual(direct);
  const [chart] = chartsIn(read(place, "job/report.html"));
  expect(chart.encoding.x.scale.domain).toEqual([1000 * START, 1000 * (START + 28 * DAY)]);
});

it("tells when one socket runs out before the server", async () => {
  // 60% of the traffic is 15 GB/s when the whole is 25 GB/s, 50 days after 1 June.
  const { stdout } = await pmonInProcess([...PLAN, "history.json"], inFolder(weeksOfGrowth([0.4, 0.6])));
  expect(stdout).toContain("socket 1 reaches 13.6 GB/s, which is 1.2 times an even share");
  expect(stdout).toMatch(/Headroom runs out +on 2026-09-09[^]*Socket 1 runs out +on 2026-07-21/);
  expect(stdout).toContain("The history has 2 sockets, and the curves loaded 1");
});

it("draws the demand against the usable bandwidth, with gaps open and the server's name as text", async () => {
  const options = { seconds: 30 * DAY, every: 3600, labels: { instance: "<script>x" } };
  const rate = (time) => 20e9 + 1e8 * Math.floor(time / DAY);
  const place = inFolder(answer(dramSeries([rate], options, (all) => without(all, 10 * DAY, 12 * DAY))));
  const { reportFile, stderr } = await jsonInProcess([...PLAN, "history.json", "--out", "plan.html"], place);
  expect(stderr).toContain("1 gap, over 2 days from 2026-06-11");
  const page = readFileSync(reportFile, "utf8");
  expect(page).toMatch(/<text[^>]*>Headroom runs out on 2026-09-09<\/text>/);
  expect(page).not.toContain("<script>x");
  const [{ data, layer }] = chartsIn(page);
  expect(data.values.filter(({ mean }) => mean === null)).toHaveLength(48);
  expect(layer.find(({ encoding }) => encoding?.color?.datum === "Usable bandwidth").data.values[0].value).toBe(30);
});

it("does not replace another file with the page", async () => {
  const place = inFolder(weeksOfGrowth());
  expect(await pmonInProcess([...PLAN, "history.json", "--out", "history.json"], place)).toMatchObject({ status: 2 });
  expect(read(place, "history.json")).toBe(weeksOfGrowth());
});

it("lets both commands choose a server", async () => {
  const place = inFolder(answer([...dramSeries([8e9]), ...dramSeries([2e9], { labels: { instance: "db2" } })]));
  expect(await pmonInProcess([...PLAN, "history.json"], place)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"db2"'),
  });
  expect((await jsonInProcess([...PLAN, "history.json", "--instance", "db2"], place)).question.demand).toBe(2e9);
  const window = ["--from", "2026-06-01T00:30", "--to", "2026-06-02"];
  const { values, seconds } = await jsonInProcess(
    ["import", "history.json", "--instance", "db2", "--out", "job", ...window],
    place,
  );
  expect([seconds, values.at(-1)]).toMatchObject([1800, { name: "dram.total", socket: 0, value: 3.6e12 }]);
  expect((await pmonInProcess([...PLAN, "job", "--instance", "db1:9327"], place)).stderr).toContain("not a history of");
});

it("takes a time as pmon prints it, and refuses a day that does not exist", async () => {
  const place = inFolder(answer(dramSeries([8e9])));
  const from = (time) => ["import", "history.json", "--out", "job", "--overwrite", "--from", time];
  expect((await jsonInProcess(from("2026-06-01 00:45 UTC"), place)).seconds).toBe(900);
  expect((await jsonInProcess(from("2026-06-01T02:30+02:00"), place)).seconds).toBe(1800);
  for (const time of ["2026-04-31", "01/06/2026"])
    expect(await pmonInProcess(from(time), place)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Give a date such as"),
    });
});

it("does not take the exporter's downtime for idle time in a mean rate", async () => {
  const restarted = [
    ...scrapes(8e9, { seconds: 600 }),
    ...scrapes(8e9, { seconds: 600, offset: 3000, first: 15 * 8e9 }),
  ];
  const place = inFolder(answer([series("pmon_dram_bytes_total", restarted)]));
  expect((await pmonInProcess(["import", "history.json", "--out", "job"], place)).stdout).toMatch(
    /9,720,000,000,000 +bytes +8 GB\/s/,
  );
});

it("names both kinds of workload where a proxy's error page was saved", async () => {
  expect(await pmonInProcess([...PLAN, "history.json"], inFolder("<html>502 Bad Gateway</html>"))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("history.json is neither a run file nor the JSON of a Prometheus query"),
  });
});

it("plans from a pipe", () => {
  const command = `cat history.json | "$0" ${PLAN.join(" ")} - --json`;
  const { stdout } = spawnSync("sh", ["-c", command, PMON], { ...inFolder(weeksOfGrowth()), encoding: "utf8" });
  expect(JSON.parse(stdout).question.demand).toBe(22.6e9);
});

it("shows a history's traffic by channel, across a reset", async () => {
  const channels = [3e9, 3e9, 1e9].map((rate, index) => {
    const samples = [
      ...scrapes(rate, { seconds: DAY }),
      ...scrapes(rate, { seconds: DAY, offset: DAY + 15, first: 0 }),
    ];
    return series("pmon_dram_channel_read_bytes_total", samples, { channel: `uncore_imc_${index}` });
  });
  const place = inFolder(answer([...channels, ...dramSeries([8e9])]));
  await pmonInProcess(["import", "history.json", "--out", "job"], place);
  expect(read(place, "job/report.html")).toMatch(/Traffic by channel[^]*imc_0[^"]*3 GB\/s[^]*imc_2[^"]*1 GB\/s/);
});
