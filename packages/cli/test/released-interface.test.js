// Holds this pmon to what each release offered. scripts/record-release.js wrote the fixtures, so never edit them.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { loadExperiment } from "@pmon-bench/engine";
import * as library from "@pmon-bench/library";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { describeCommands, fieldsOf } from "../../../test-support/interface.js";
import { pmon, pmonInProcess } from "../../../test-support/pmon.js";
import { buildProgram } from "../dist/program.js";

const RELEASES = join(import.meta.dirname, "fixtures", "releases");

describe.each(readdirSync(RELEASES))("release %s", (release) => {
  const read = (path) => readFileSync(join(RELEASES, release, path), "utf8");
  const filesIn = (folder) => readdirSync(join(RELEASES, release, folder)).map((name) => `${folder}/${name}`);
  const released = JSON.parse(read("interface.json"));
  const runs = Object.fromEntries(filesIn("runs").map((path) => [path, read(path)]));

  it.each(Object.entries(released.commands))("%s keeps its arguments and flags", (name, command) => {
    const current = describeCommands(buildProgram(() => {}))[name];
    expect(current.arguments).toEqual(command.arguments);
    for (const [flag, { choices = [], ...rest }] of Object.entries(command.flags)) {
      expect(current.flags[flag], flag).toMatchObject(rest);
      expect(current.flags[flag].choices ?? choices, flag).toEqual(expect.arrayContaining(choices));
    }
  });

  it("the library keeps its exports", () =>
    expect(Object.keys(library)).toEqual(expect.arrayContaining(released.exports)));

  it.each(Object.keys(runs))("%s opens whole", (path) =>
    expect(parseRun(runs[path], path)).toEqual(JSON.parse(runs[path])),
  );

  it.each(filesIn("experiments"))("%s opens, with all of its steps", (path) => {
    const written = [...read(path).matchAll(/\bmeasure: ([\w-]+)/g)].map(([, measure]) => measure);
    expect(loadExperiment(join(RELEASES, release, path)).steps.map(({ measure }) => measure)).toEqual(written);
  });

  it("its unfinished run is resumed with the same experiment, but not with other options for the model", async () => {
    const whole = JSON.parse(runs["runs/model.json"]);
    const steps = whole.steps.slice(0, -1);
    const cwd = folderWith({
      "model.yaml": read("experiments/model.yaml"),
      "out/run.json": JSON.stringify({ ...whole, steps, unfinished: "Cut." }),
    });
    const resume = (...flags) =>
      pmonInProcess(["run", "model.yaml", "--backend", "model", "--out", "out", "--resume", ...flags], { cwd });
    expect(await resume("--seed", "7")).toMatchObject({ status: 2, stderr: expect.stringContaining("another server") });
    expect(await resume()).toMatchObject({ stderr: expect.stringContaining("had been done already") });
    expect(library.loadRun(join(cwd, "out")).steps).toEqual([
      ...steps,
      expect.objectContaining({ type: whole.steps.at(-1).type }),
    ]);
  });

  it.each([
    ["quick", 1],
    ["characterize", 1],
    ["quick", 0.37],
  ])(
    "its unfinished run of %s at a time share of %d is resumed by that name, with its own settings",
    async (name, share) => {
      const path = join(RELEASES, release, `experiments/${name}.yaml`);
      const definition = loadExperiment(path);
      for (const step of definition.steps) {
        for (const key of ["seconds", "tuneSeconds", "budget"]) if (key in step) step[key] *= share;
      }
      const begun = {
        ...JSON.parse(runs["runs/model.json"]),
        experiments: [{ name, definition }],
        steps: [],
        unfinished: "Cut.",
      };
      const out = folderWith({ "run.json": JSON.stringify(begun) });
      let estimate;
      const onStart = (start) => {
        ({ estimate } = start);
        throw new Error("started");
      };
      const budget = share < 1 ? 600 : undefined;
      await expect(library.run(name, { backend: "model", out, resume: true, budget, onStart })).rejects.toThrow(
        "started",
      );
      if (share < 1) expect(estimate.share).toBeCloseTo(share, 9);
      else expect(estimate).toEqual(await library.estimate(path, { backend: "model" }));
    },
  );

  it.each(released.calls.map((recorded) => [recorded.call, recorded]))(
    "pmon %s keeps its exit code and JSON fields",
    async (call, { status, fields }) => {
      const [command, ...args] = call.split(" ");
      // Counting a child command takes over the process's signals and streams.
      const start = args.includes("--") ? pmon : pmonInProcess;
      const result = await start([command, "--json", ...args], { cwd: folderWith({ ...released.inputs, ...runs }) });
      expect(result.status, result.stderr).toBe(status);
      const current = new Set(fieldsOf(JSON.parse(result.stdout)));
      expect(fields.filter((field) => !current.has(field))).toEqual([]);
    },
  );
});
