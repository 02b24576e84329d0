import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { text } from "node:stream/consumers";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { PMON, hostCan, pmon, pmonJson } from "../../../test-support/pmon.js";

describe.skipIf(!hostCan("Software events"))("with real counters", () => {
  it("counts a command's page faults as the command itself does, and keeps its output off stdout", () => {
    const program =
      "for (let i = 0; i < 2e4; i++) (globalThis[i] = Buffer.allocUnsafeSlow(4096)).fill(1); process.stdout.write(String(process.resourceUsage().minorPageFault))";
    const { stdout, stderr } = pmon(["stat", "--json", "-m", "page.faults", "--", process.execPath, "-e", program]);
    const [{ value, socket }] = JSON.parse(stdout).values;
    expect(socket).toBeNull();
    expect(value / parseInt(stderr)).toBeCloseTo(1, 1);
  });

  it("gives intervals that add up to the total, and marks the last as partial", () => {
    const { values, intervals } = pmonJson("stat", "-e", "page-faults", "-I", "20", "--", "sleep", "0.2");
    expect(intervals.reduce((sum, interval) => sum + interval.values[0].value, 0)).toBe(values[0].value);
    expect(intervals.findIndex(({ partial }) => partial)).toBe(intervals.length - 1);
  });

  it("loses and reorders nothing when its reader is slow, and goes on when that leaves", () => {
    const name = "é".repeat(40_000);
    const through = (reader) =>
      spawnSync(
        "bash",
        [
          "-c",
          `set -o pipefail; "$@" | ${reader}`,
          "-",
          PMON,
          "stat",
          "--json",
          "-I",
          "5",
          "-e",
          `software/config=2,name=${name}/`,
          "--",
          "sleep",
          "0.3",
        ],
        { encoding: "utf8", maxBuffer: 1 << 26 },
      );
    const { intervals } = JSON.parse(through("(sleep 2; cat)").stdout);
    expect(new Set(intervals.map(({ values }) => values[0].name))).toEqual(new Set([name]));
    const gaps = intervals.slice(1).map(({ time, seconds }, index) => time - seconds - intervals[index].time);
    expect(gaps).toEqual(gaps.map(() => expect.closeTo(0, 3)));
    expect(through("head -c 1")).toMatchObject({ status: 0, stdout: "{", stderr: "" });
  });

  it("writes intervals while the command runs, and saves each of them in the timeline", async () => {
    const out = join(folderWith(), "out");
    const child = spawn(PMON, ["stat", "--csv", "-I", "2", "-e", "page-faults", "--out", out, "--", "cat"]);
    const ended = once(child, "close");
    const lines = [];
    // The command ends with its input, and so only after these intervals have come.
    for await (const line of createInterface(child.stdout)) if (lines.push(line) === 150) child.stdin.end();
    await ended;
    const intervals = parse(lines.join("\n"), { columns: true }).filter(({ window }) => window !== "total");
    const [{ timeline }] = JSON.parse(readFileSync(join(out, "run.json"), "utf8")).steps;
    // A longer timeline joins neighbouring points.
    const ends = intervals.map(({ time }) => Number(time));
    expect(timeline.ends).toEqual(ends.length <= 2048 ? ends : ends.filter((end) => timeline.ends.includes(end)));
  });

  it("says once that its output is lost, and exits with 3", () => {
    const full = openSync("/dev/full", "w");
    const args = ["stat", "-I", "2", "-e", "page-faults", "--", "sleep", "0.1"];
    const { status, stderr } = spawnSync(PMON, args, { stdio: ["ignore", full, "pipe"], encoding: "utf8" });
    closeSync(full);
    expect([status, stderr.match(/Cannot write the output: ENOSPC/g).length]).toEqual([3, 1]);
  });

  it("writes CSV in which a name stays text", () => {
    const rows = parse(pmon(["stat", "--csv", "-e", "software/config=2,name==SUM(A1)/", "--", "true"]).stdout, {
      columns: true,
    });
    expect(rows).toMatchObject([
      { window: "total", name: "'=SUM(A1)", socket: "", value: expect.stringMatching(/^[1-9]\d*$/) },
    ]);
  });

  it("passes arguments on without a shell, and returns the command's exit code", () => {
    const { status, stdout } = pmon(["stat", "-e", "page-faults", "sh", "-c", 'echo "$0"; exit 7', "$(id) --json"]);
    expect([status, stdout.split("\n")[0]]).toEqual([7, "$(id) --json"]);
  });

  it("names a command that does not exist", () => {
    expect(pmon(["stat", "--", "no-such-program"])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"no-such-program"'),
    });
  });

  it.each([
    ["INT", 130],
    ["TERM", 143],
    ["HUP", 129],
  ])("outlives a SIG%s that comes as the command starts", (signal, exitCode) => {
    const command = ["sh", "-c", `kill -${signal} $PPID; exec sleep 60`];
    const { stdout } = pmon(["stat", "--json", "-e", "page-faults", "--", ...command], { detached: true });
    expect(JSON.parse(stdout)).toMatchObject({ exitCode });
  });

  it("still prints the counts after an interrupt", async () => {
    const child = spawn(
      PMON,
      ["stat", "--json", "-e", "page-faults", "--", "sh", "-c", "echo started; exec sleep 60"],
      { detached: true },
    );
    await once(child.stderr, "data");
    child.kill("SIGINT");
    expect(JSON.parse(await text(child.stdout))).toMatchObject({ exitCode: 130, values: [{ name: "page-faults" }] });
  });
});
