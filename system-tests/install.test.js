import { execFileSync, spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { examplesIn } from "../test-support/docs.js";
import { PROJECT, folderWith } from "../test-support/files.js";
import { SMALL_EXPERIMENT, installed } from "../test-support/pmon.js";

const NOBODY = 65_534;
const HAS_GIT = installed("git") && existsSync(join(PROJECT, ".git"));
const RELEASES = join(PROJECT, "packages/cli/test/fixtures/releases");
const [EXAMPLE] = examplesIn("docs/library.md", "js");
const NO_COMPILER = { CXX: "no-such-compiler" };
/** Without what the npm that runs the tests has set for the checkout. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|workspace))/.test(name),
  ),
);
const run = (cwd, program, args, env = {}) =>
  execFileSync(program, args, { cwd, env: { ...ENV, ...env }, encoding: "utf8", stdio: "pipe" });
const git = (cwd, args) => run(cwd, "git", ["-c", "safe.directory=*", ...args.split(" ")]);

/** Makes a repository of the files as they are now, with nothing installed or built. */
function cloneInto(clone) {
  const files = git(PROJECT, "ls-files -z --cached --others --exclude-standard").split("\0");
  for (const file of files.filter((name) => name && existsSync(join(PROJECT, name))))
    cpSync(join(PROJECT, file), join(clone, file));
  for (const args of ["init -q", "add -A", "-c user.name=test -c user.email=test@localhost commit -qm test"])
    git(clone, args);
}

function install(cwd, source, env) {
  writeFileSync(join(cwd, "package.json"), '{"type":"module"}');
  writeFileSync(join(cwd, "small.yaml"), SMALL_EXPERIMENT);
  run(cwd, "npm", ["install", source], env);
  const pmon = (args, env = {}) =>
    spawnSync(process.execPath, [join(cwd, "node_modules/.bin/pmon"), ...args], {
      cwd,
      encoding: "utf8",
      env: { ...ENV, ...env },
    });
  return { cwd, pmon };
}

function expectExampleToWork(cwd) {
  writeFileSync(join(cwd, "example.js"), EXAMPLE);
  expect(run(cwd, process.execPath, ["example.js"])).toMatch(/^\d+ faults\npass simulated\n$/);
  expect(readFileSync(join(cwd, "latency.html"), "utf8")).toContain("Latency and cache levels");
}

function expectToMeasure(cwd, program) {
  const bench = run(cwd, program, ["bench", "load", "--size", "1MiB", "--seconds", "0.02", "--json"]);
  expect(JSON.parse(bench).bytesPerSecond).toBeGreaterThan(0);
}

/** Runs the main job as an ordinary user, and the manual's example. */
function expectToWork({ cwd, pmon }) {
  expect(pmon(["doctor"]).status).toBe(0);
  const home = join(cwd, "home");
  mkdirSync(home);
  chmodSync(cwd, 0o755);
  const isRoot = process.getuid() === 0;
  if (isRoot) chownSync(home, NOBODY, NOBODY);
  // Node may lie in a folder that only root can enter.
  const node = join(cwd, "node");
  cpSync(process.execPath, node);
  const result = spawnSync(node, ["../node_modules/.bin/pmon", "run", "../small.yaml", "--out", "out"], {
    cwd: home,
    env: ENV,
    encoding: "utf8",
    ...(isRoot && { uid: NOBODY, gid: NOBODY }),
  });
  expect(result.status, result.stderr).toBe(0);
  expect(readFileSync(join(home, "out/report.html"), "utf8")).toContain("triad-nt");
  expect(pmon(["run", "characterize", "--dry-run"]).status).toBe(0);
  expectExampleToWork(cwd);
}

describe.skipIf(!HAS_GIT)("installing", () => {
  let scratch, clone, tarball, site;

  beforeAll(() => {
    scratch = mkdtempSync(join(tmpdir(), "pmon-test-"));
    chmodSync(scratch, 0o755);
    // These tests need neither fast addons nor the same sources compiled again, by either compiler.
    Object.assign(ENV, {
      CXX: `sh ${join(import.meta.dirname, "cached-compiler.sh")} ${scratch}`,
      CXXFLAGS: "-O0",
      TURBO_CACHE_DIR: resolve(PROJECT, git(PROJECT, "rev-parse --git-common-dir").trim(), "../.turbo/cache"),
      npm_config_prefer_offline: "true",
      npm_config_audit: "false",
    });
    clone = join(scratch, "clone");
    cloneInto(clone);
    tarball = join(clone, run(clone, "npm", ["pack", "--silent"]).trim());
    site = install(mkdtempSync(join(scratch, "site-")), tarball, NO_COMPILER);
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  it("from npm pack, it installs without a compiler, does what needs none, and compiles once there is one", () => {
    const without = (...args) => site.pmon(args, NO_COMPILER);
    expect(without("run")).toMatchObject({ status: 3, stderr: expect.stringMatching(/Install g\+\+ .* gcc-c\+\+/) });
    writeFileSync(
      join(site.cwd, "model.yaml"),
      "validate: false\nsteps: [{ measure: loaded-latency, mixes: reads, budget: 0, seconds: 0.06 }]",
    );
    writeFileSync(join(site.cwd, "perf.csv"), "5,,UNC_M_CAS_COUNT.RD,1,100.00,,");
    for (const command of [
      "run model.yaml --backend model --out m",
      "report m",
      "plan m",
      "import perf.csv",
      "list events --platform spr",
    ])
      expect(without(...command.split(" ")), command).toMatchObject({ status: 0 });

    expectToWork(site);
  });

  it("the package imports none of the private workspaces", () => {
    const dist = join(site.cwd, "node_modules/pmon-bench/dist");
    const files = readdirSync(dist);
    expect(files).toEqual(expect.arrayContaining(["index.js", "index.d.ts", "pmon.js", "worker.js"]));
    expect(files.filter((file) => /["']@pmon-bench\//.test(readFileSync(join(dist, file), "utf8")))).toEqual([]);
  });

  it("a TypeScript program type-checks, shows progress, aborts a run and renders a report", () => {
    cpSync(join(import.meta.dirname, "typed-program.ts"), join(site.cwd, "typed.ts"));
    // Programs that were written for earlier releases must type-check too.
    const earlier = readdirSync(RELEASES).map((release) => {
      cpSync(join(RELEASES, release, "usage.ts"), join(site.cwd, `usage-${release}.ts`));
      return `usage-${release}.ts`;
    });
    const options = "--strict --skipLibCheck false --module nodenext --target es2023 --types node --typeRoots".split(
      " ",
    );
    const compiled = spawnSync(
      join(PROJECT, "node_modules/.bin/tsc"),
      [...options, join(PROJECT, "node_modules/@types"), "typed.ts", ...earlier],
      { cwd: site.cwd, encoding: "utf8" },
    );
    expect(compiled).toMatchObject({ stdout: "", status: 0 });

    const { fractions, wasAborted } = JSON.parse(run(site.cwd, process.execPath, ["typed.js"]));
    expect(fractions.at(-1)).toBeGreaterThan(fractions[0]);
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(wasAborted).toBe(true);
    expect(readFileSync(join(site.cwd, "typed.html"), "utf8")).toContain("<svg");
  });

  it("from a git URL, it installs and works", () => expectToWork(install(folderWith(), `git+file://${clone}`)));

  it("after only npm ci, a checkout compiles its addons when they are first needed, and is the library", () => {
    git(clone, "clean -dfxq --exclude=*.tgz");
    run(clone, "npm", ["ci"]);
    expectToMeasure(clone, join(clone, "node_modules/.bin/pmon"));
    expectExampleToWork(clone);
  });

  it("installed globally, as the README says, it is a command", () => {
    const prefix = folderWith();
    run(clone, "npm", ["install", "--global", "--prefix", prefix, tarball]);
    expectToMeasure(prefix, join(prefix, "bin/pmon"));
  });
});

it("the package depends on just what its parts do", () => {
  const dependenciesIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).dependencies;
  const parts = readdirSync(join(PROJECT, "packages")).flatMap((name) =>
    Object.entries(dependenciesIn(join(PROJECT, "packages", name))),
  );
  const lines = (entries) => new Set(entries.filter(([name]) => dirname(name) !== "@pmon-bench").map(String));
  expect(lines(Object.entries(dependenciesIn(PROJECT)))).toEqual(lines(parts));
});
