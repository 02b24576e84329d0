import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { hostCan, jsonInProcess, pmon, pmonInProcess } from "../../../test-support/pmon.js";
import { atSpeed, loadedStep, sampleRun } from "../../../test-support/runs.js";

const base = {
  ...sampleRun(),
  steps: [
    ...sampleRun().steps,
    loadedStep({
      1: [
        [0, 64],
        [39, 64],
        [79.5, 128],
      ],
    }),
  ],
};
const saved = (runs) =>
  folderWith(
    Object.fromEntries(
      Object.entries(runs).map(([path, run]) => [path, typeof run === "string" ? run : JSON.stringify(run)]),
    ),
  );
const json = (cwd, ...args) => jsonInProcess(args, { cwd });

describe("report", () => {
  it.each([
    [1, 0],
    [0.8, 1],
  ])("with a baseline, a copy at %d of its speed exits with %d", async (speed, status) => {
    const cwd = saved({ "old/run.json": base, "new/run.json": atSpeed(base, speed) });
    expect(await json(cwd, "report", "new", "--baseline", "old")).toMatchObject({ status, baseline: "old" });
  });

  it("on a fleet's folder lists a broken file and a failed node, and loses no other run", async () => {
    const runs = Object.fromEntries(
      [1, 2, 3, 4, 5].map((node) => [`fleet/n${node}/run.json`, atSpeed(base, node === 2 ? 0.7 : 1)]),
    );
    const cwd = saved({ ...runs, "fleet/n6/run.json": "{", "fleet/n7/problem.txt": "No power.\n" });
    expect(await json(cwd, "report", "fleet")).toMatchObject({
      status: 0,
      groups: [{ servers: ["n1", "n2", "n3", "n4", "n5"], outliers: [{ label: "n2" }] }],
      absent: [
        { label: "n7", reason: "No power." },
        { label: "n6", reason: expect.stringContaining("not JSON") },
      ],
    });
  });

  it.each([[["a.json"]], [["a.json", "b.json"]]])(
    "of %j keeps names as text in HTML, CSV, SVG and Markdown",
    async (files) => {
      const name = '=HYPERLINK("x")</script><img src=x>';
      const run = atSpeed(base, 1, name);
      for (const point of run.steps[1].points) point.kernel = name;
      const cwd = saved({ "a.json": run, "b.json": atSpeed(run, 0.5, "@other|") });
      expect((await json(cwd, "report", ...files, "--out", "page.html", "--export", "x")).status).toBe(0);
      const exported = (pattern) =>
        readdirSync(join(cwd, "x"))
          .filter((file) => pattern.test(file))
          .map((file) => readFileSync(join(cwd, "x", file), "utf8"));
      for (const page of [readFileSync(join(cwd, "page.html"), "utf8"), ...exported(/svg$/)])
        expect(page.replace(/aria-label="[^"]*"/g, "")).not.toContain("<img");
      expect(exported(/csv$/).join("\n")).toContain(`"'=HYPERLINK`);
      expect(exported(/csv$/).join("\n")).not.toMatch(/(^|,)"?[=@]/m);
      expect(exported(/md$/)[0]).toContain("\\<img");
      for (const svg of exported(/svg$/)) expect(svg).toContain("SIMULATED");
      expect(exported(/vl\.json$/)).toHaveLength(exported(/svg$/).length);
      expect(await json(cwd, "report", ...files, "--out", "page.html", "--export", "x")).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("--overwrite"),
      });
    },
  );

  it("takes the DIMMs' peak as channels and speed", async () => {
    const { findings } = await json(saved({ "run.json": base }), "report", ".", "--dimm-peak", "8xDDR4-3200");
    expect(findings).toMatchObject([{ kind: "below-peak", text: expect.stringContaining("205 GB/s") }]);
  });

  it.skipIf(!hostCan("Software events"))("draws the timeline of pmon stat, which adds up to its total", () => {
    const cwd = folderWith();
    const { stdout } = pmon(
      ["stat", "--json", "-e", "page-faults", "-I", "50", "--out", "out", "--", "sh", "-c", "sleep 0.2; sleep 0.2"],
      { cwd },
    );
    const { ends, series } = JSON.parse(readFileSync(join(cwd, "out/run.json"), "utf8")).steps[0].timeline;
    const total = series[0].values.reduce((sum, rate, index) => sum + rate * (ends[index] - (ends[index - 1] ?? 0)), 0);
    expect(total).toBeCloseTo(JSON.parse(stdout).values[0].value, 2);
    expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toContain("The highest was page-faults");
  });
});

describe("plan", () => {
  const cwd = () =>
    saved({
      "run.json": base,
      "bare.json": sampleRun(),
      "job.csv": "seconds,cas_count_read,cas_count_write\n1,312500000,0",
    });

  it("answers in the user's units", async () => {
    const { status, plans } = await json(
      cwd(),
      "plan",
      "run.json",
      "--latency",
      "96ns",
      "--demand",
      "12 GB/s",
      "--instances",
      "11",
      "--growth",
      "400%",
    );
    expect([status, plans[0]]).toMatchObject([
      0,
      {
        source: "simulated",
        usable: { value: 60e9 },
        instances: { value: 5 },
        servers: { value: 3 },
        years: { value: 1 },
      },
    ]);
  });

  it("takes the demand from a recording", async () => {
    const folder = cwd();
    await pmonInProcess(["import", "job.csv", "--out", "job"], { cwd: folder });
    expect(await json(folder, "plan", "run.json", "--workload", "job")).toMatchObject({
      question: { demand: 20e9, readShare: 1 },
      plans: [{ instances: { value: 4 } }],
    });
  });

  it("keeps the bursts of a long recording", async () => {
    const rows = Array.from({ length: 40_000 }, (_, time) => `${time + 1},${time % 10 === 0 ? 625_000_000 : 1000},0`);
    const folder = saved({ "run.json": base, "job.csv": `seconds,cas_count_read,cas_count_write\n${rows.join("\n")}` });
    await pmonInProcess(["import", "job.csv", "--out", "job"], { cwd: folder });
    expect((await json(folder, "plan", "run.json", "--workload", "job")).question.demand).toBe(40e9);
  });

  it.each([
    [["run.json", "--read-share", "70%"], 3, /outside those measured/],
    [["bare.json"], 3, /no loaded-latency curve/],
    [["run.json", "--demand", "12"], 2, /such as 12GB\/s/],
    [["run.json", "--demand", "100Gb/s"], 2, /bytes per second/],
    [["run.json", "--growth", "30%"], 2, /Give --demand/],
    [["run.json", "--read-share", "70"], 2, /such as 70%/],
  ])("%j exits with %d", async (args, status, message) => {
    const result = await pmonInProcess(["plan", ...args], { cwd: cwd() });
    expect([result.status, result.stdout + result.stderr]).toEqual([status, expect.stringMatching(message)]);
  });
});
