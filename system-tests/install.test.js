import { execFileSync, spawnSync } from "node:child_process";
import { chmodSync, chownSync, cpSync, existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { examplesIn } from "../test-support/docs.js";
import { PROJECT, folderWith } from "../test-support/files.js";
import { SMALL_EXPERIMENT, installed } from "../test-support/pmon.js";

const NOBODY = 65_534;
const [EXAMPLE] = examplesIn("docs/library.md", "js");
/** Without what the npm that runs the tests has set for the checkout. */
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|workspace))/.test(name),
  ),
);
const run = (cwd, program, args, env = {}) =>
  execFileSync(program, args, { cwd, env: { ...ENV, ...env }, encoding: "utf8", stdio: "pipe" });

/** A repository of the files as they are now, with nothing installed or built. */
function freshClone() {
  const clone = folderWith();
  const files = run(PROJECT, "git", [
    "-c",
    "safe.directory=*",
    "ls-files",
    "-z",
    "--cached",
    "--others",
    "--exclude-standard",
  ]).split("\0");
  for (const file of files.filter((name) => name && existsSync(join(PROJECT, name))))
    cpSync(join(PROJECT, file), join(clone, file));
  for (const args of ["init -q", "add -A", "-c user.name=test -c user.email=test@localhost commit -qm test"])
    run(clone, "git", args.split(" "));
  return clone;
}

function install(source, env) {
  const cwd = folderWith({
    "package.json": '{"type":"module"}',
    "small.yaml": SMALL_EXPERIMENT,
    "example.js": EXAMPLE,
  });
  run(cwd, "npm", ["install", "--prefer-offline", "--no-audit", source], env);
  const pmon = (args, options = {}) =>
    spawnSync(process.execPath, [join(cwd, "node_modules/.bin/pmon"), ...args], { cwd, encoding: "utf8", ...options });
  return { cwd, pmon };
}

/** Runs the main job as an ordinary user, and the manual's example. */
function expectToWork({ cwd, pmon }) {
  expect(pmon(["doctor"]).status).toBe(0);
  const own = join(cwd, "own");
  mkdirSync(own);
  chmodSync(cwd, 0o755);
  const isRoot = process.getuid() === 0;
  if (isRoot) chownSync(own, NOBODY, NOBODY);
  // Node may lie in a folder that only root can enter.
  const node = join(cwd, "node");
  cpSync(process.execPath, node);
  const result = spawnSync(node, ["../node_modules/.bin/pmon", "run", "../small.yaml", "--out", "out"], {
    cwd: own,
    encoding: "utf8",
    ...(isRoot && { uid: NOBODY, gid: NOBODY }),
  });
  expect(result.status, result.stderr).toBe(0);
  expect(readFileSync(join(own, "out/report.html"), "utf8")).toContain("triad-nt");
  expect(pmon(["run", "characterize", "--dry-run"]).status).toBe(0);
  expect(run(cwd, process.execPath, ["example.js"])).toMatch(/^\d+ faults\npass simulated\n$/);
  expect(readFileSync(join(cwd, "latency.html"), "utf8")).toContain("Latency and cache levels");
}

const HAS_GIT = installed("git") && existsSync(join(PROJECT, ".git"));

it.skipIf(!HAS_GIT)(
  "from npm pack, it installs without a compiler, does what needs none, and compiles once there is one",
  () => {
    const clone = freshClone();
    run(clone, "npm", ["pack"]);
    const none = { CXX: "no-such-compiler" };
    const site = install(
      join(
        clone,
        readdirSync(clone).find((name) => name.endsWith(".tgz")),
      ),
      none,
    );
    const without = (...args) => site.pmon(args, { env: { ...ENV, ...none } });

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
    writeFileSync(
      join(site.cwd, "typed.ts"),
      'import { count } from "pmon-bench";\nconst text: string = (await count(() => 1)).result;',
    );
    const types = ["--typeRoots", join(PROJECT, "node_modules/@types"), "--types", "node"];
    const { stdout } = spawnSync(
      join(PROJECT, "node_modules/.bin/tsc"),
      ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2023", ...types, "typed.ts"],
      { cwd: site.cwd, encoding: "utf8" },
    );
    expect(stdout.trim().split("\n")).toEqual([
      expect.stringMatching(/^typed.ts.*'number' is not assignable to type 'string'/),
    ]);
  },
);

it.skipIf(!HAS_GIT)("from a git URL, it installs and works", () => expectToWork(install(`git+file://${freshClone()}`)));

it.skipIf(!HAS_GIT)("after only npm ci, a checkout compiles its addons when they are first needed", () => {
  const clone = freshClone();
  run(clone, "npm", ["ci", "--prefer-offline", "--no-audit"]);
  const bench = run(clone, join(clone, "node_modules/.bin/pmon"), ["bench", "load", "--size", "1MiB", "--json"]);
  expect(JSON.parse(bench).bytesPerSecond).toBeGreaterThan(0);
});

it.skipIf(!HAS_GIT)("installed globally, as the README says, it is a command", () => {
  const [clone, prefix] = [freshClone(), folderWith()];
  const file = run(clone, "npm", ["pack", "--silent"]).trim();
  run(clone, "npm", ["install", "--global", "--prefix", prefix, "--prefer-offline", "--no-audit", `./${file}`]);
  const bench = run(prefix, join(prefix, "bin/pmon"), ["bench", "load", "--size", "1MiB", "--json"]);
  expect(JSON.parse(bench).bytesPerSecond).toBeGreaterThan(0);
});

it("the package depends on just what its parts do", () => {
  const dependenciesIn = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).dependencies;
  const parts = readdirSync(join(PROJECT, "packages")).flatMap((name) =>
    Object.entries(dependenciesIn(join(PROJECT, "packages", name))),
  );
  const lines = (entries) => new Set(entries.filter(([name]) => dirname(name) !== "@pmon-bench").map(String));
  expect(lines(Object.entries(dependenciesIn(PROJECT)))).toEqual(lines(parts));
});
