// Lints made-up packages with the project's rules, to show that each rule can fail.
import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ESLint } from "eslint";
import { expect, it } from "vitest";
import { PROJECT, folderWith } from "../test-support/files.js";

const PACKAGES = ["pmon-core", "analysis", "engine", "cli"];

/** Gives dependency-cruiser's exit code, and the rules that are broken by these sources under packages/. */
function checkImports(sources) {
  const files = Object.entries(sources).map(([path, text]) => [`packages/${path}`, text]);
  for (const name of PACKAGES) {
    files.push([`packages/${name}/package.json`, JSON.stringify({ exports: { ".": "./dist/index.js" } })]);
    files.push([`packages/${name}/dist/index.js`, ""], [`packages/${name}/src/index.ts`, ""]);
  }
  const cwd = folderWith({ ...Object.fromEntries(files), "package.json": '{"workspaces":["packages/*"]}' });
  mkdirSync(join(cwd, "node_modules/@pmon-bench"), { recursive: true });
  symlinkSync(join(PROJECT, "node_modules/commander"), join(cwd, "node_modules/commander"));
  for (const name of PACKAGES) symlinkSync(`../../packages/${name}`, join(cwd, "node_modules/@pmon-bench", name));
  const { status, stdout } = spawnSync(
    join(PROJECT, "node_modules/.bin/depcruise"),
    ["--config", join(PROJECT, ".dependency-cruiser.js"), "packages"],
    { cwd, encoding: "utf8", env: { ...process.env, NO_COLOR: "1", FORCE_COLOR: "0" } },
  );
  return {
    status,
    broken: [...stdout.matchAll(/error ([\w-]+): packages\/(\S+)/g)].map(([, rule, file]) => `${rule} ${file}`),
  };
}

it("imports that follow the design pass", () =>
  expect(
    checkImports({
      "cli/src/main.ts": 'import "commander"; import "node:tty"; import "@pmon-bench/engine";',
      "engine/src/runner/a.ts": 'import "node:fs"; import "@pmon-bench/analysis"; import "../validation/b.js";',
      "engine/src/validation/b.ts": "",
    }),
  ).toEqual({ status: 0, broken: [] }));

it("each kind of wrong import fails", () => {
  const { status, broken } = checkImports({
    "analysis/src/upward.ts": 'import type { Plan } from "@pmon-bench/engine";',
    "analysis/src/io.ts": 'import "node:fs";',
    "analysis/test/upward.test.js": 'import "@pmon-bench/engine";',
    "engine/src/flags.ts": 'import "commander";',
    "engine/src/tty.ts": 'import "node:tty";',
    "engine/src/relative.ts": 'import "../../analysis/src/index.js";',
  });
  expect(status).toBeGreaterThan(0);
  expect(broken.toSorted()).toEqual([
    "import-direction analysis/src/upward.ts",
    "no-io analysis/src/io.ts",
    "relative-import-across-packages engine/src/relative.ts",
    "terminal-outside-cli engine/src/flags.ts",
    "terminal-outside-cli engine/src/tty.ts",
    "test-outside-its-cache-key analysis/test/upward.test.js",
  ]);
});

it("a cycle of files fails, and so does one of the engine's folders", () => {
  const { status, broken } = checkImports({
    "cli/src/a.ts": 'import "./b.js";',
    "cli/src/b.ts": 'import "./a.js";',
    "engine/src/runner/a.ts": 'import "../validation/b.js";',
    "engine/src/runner/d.ts": "",
    "engine/src/validation/b.ts": "",
    "engine/src/validation/c.ts": 'import "../runner/d.js";',
  });
  expect(status).toBeGreaterThan(0);
  expect(broken).toEqual(expect.arrayContaining(["file-cycle cli/src/a.ts", "folder-cycle engine/src/runner"]));
});

it("the engine may not write to a terminal or end the process", async () => {
  const source = 'console.log(1);\nprocess.stderr.write("");\nprocess.exit(1);\n';
  const rulesBrokenIn = async (filePath) => {
    const [{ messages }] = await new ESLint({ cwd: PROJECT }).lintText(source, { filePath });
    return messages.map(({ ruleId }) => ruleId);
  };
  expect(await rulesBrokenIn("packages/engine/src/made-up.js")).toEqual([
    "no-console",
    "no-restricted-properties",
    "no-restricted-properties",
  ]);
  expect(await rulesBrokenIn("packages/cli/src/made-up.js")).toEqual([]);
});
