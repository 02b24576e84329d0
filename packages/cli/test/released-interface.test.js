// Holds this pmon to what each release offered. scripts/record-release.js wrote the fixtures, so never edit them.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as library from "@pmon-bench/library";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { describeCommands, fieldsOf } from "../../../test-support/interface.js";
import { pmon } from "../../../test-support/pmon.js";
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

  it("its experiment files open, with all of their steps", async () => {
    const paths = filesIn("experiments").map((path) => join(RELEASES, release, path));
    const { stdout, stderr, status } = await pmon(["run", ...paths, "--backend", "model", "--dry-run", "--json"]);
    expect(status, stderr).toBe(0);
    const written = paths.flatMap((path) => readFileSync(path, "utf8").match(/\bmeasure:/g) ?? []);
    expect(JSON.parse(stdout).steps.length).toBeGreaterThanOrEqual(written.length);
  });

  it.each(released.calls.map((recorded) => [recorded.call, recorded]))(
    "pmon %s keeps its exit code and JSON fields",
    async (call, { status, fields }) => {
      const [command, ...args] = call.split(" ");
      const result = await pmon([command, "--json", ...args], { cwd: folderWith({ ...released.inputs, ...runs }) });
      expect(result.status, result.stderr).toBe(status);
      const current = new Set(fieldsOf(JSON.parse(result.stdout)));
      expect(fields.filter((field) => !current.has(field))).toEqual([]);
    },
  );
});
