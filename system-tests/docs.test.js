// Runs the manual's examples, among files with the names that they use.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { loadedStep, sampleRun } from "../test-support/runs.js";
import { PAGES, examplesIn } from "../test-support/docs.js";
import { PROJECT, folderWith } from "../test-support/files.js";
import { PMON, SMALL_EXPERIMENT, pmon } from "../test-support/pmon.js";

const CURVE = [
  [0, 80],
  [30, 100],
  [40, 200],
];
const RUN = JSON.stringify({ ...sampleRun(), steps: [...sampleRun().steps, loadedStep({ 0.5: CURVE, 1: CURVE })] });
const RECORDING = Array.from({ length: 60 }, (_, index) =>
  ["RD", "WR"].map((kind) => `${index + 1}.000000000,90000000,,UNC_M_CAS_COUNT.${kind},1,100.00,,\n`),
)
  .flat()
  .join("");
const FILES = {
  ...Object.fromEntries(
    ["lab", "server", "before", "after", "new-server", "golden", "pmon-fleet/n1"].map((name) => [
      `${name}/run.json`,
      RUN,
    ]),
  ),
  ...Object.fromEntries(["perf.txt", "perf-stat.txt", "counters.csv"].map((name) => [name, RECORDING])),
  "iostat.txt.gz": gzipSync(RECORDING),
  "mine.yaml": SMALL_EXPERIMENT,
  "formulas.yaml": "reads: { formula: CAS_COUNT.RD * 64, measures: dram.read }",
  "runs.csv": [
    "run,kernel,seconds,load_bytes,store_bytes,event,box,count",
    ...["1,load,1,6400,0", "2,load,2,6400,0", "3,store,1,0,6400", "4,store,2,0,6400"].flatMap((run) =>
      ["RD", "WR"].map((kind) => `${run},CAS_COUNT_${kind},MBOX0,100`),
    ),
    "",
  ].join("\n"),
  "my-job": "#!/bin/sh\n",
  "slurm.conf": "",
};

const commands = PAGES.flatMap((page) =>
  examplesIn(page, "sh")
    // Those that need a checkout of Intel's files are in its own tests.
    .filter((block) => !block.includes("PMON_PERFMON"))
    .flatMap((block) => block.replaceAll("\\\n", " ").split("\n"))
    .filter((line) => /^(zcat .*)?pmon /.test(line))
    .map((line) => [page, line.replace(/\s+#.*/, "")]),
);

it.each(commands)("%s: %s", (_, line) => {
  const cwd = folderWith(FILES, "/var/tmp");
  chmodSync(join(cwd, "my-job"), 0o755);
  if (line.includes("--workload")) pmon(["import", "perf.txt", "--out", "job"], { cwd });
  // Other tests make whole runs. Here they are only planned, and drives are the test's own folder.
  const command = line.replace(/^pmon run\b.*/, "$& --dry-run").replace(/--path \S+/, "--path .");
  const env = { ...process.env, PATH: `${dirname(PMON)}:${process.env.PATH}`, SLURM_CONF: join(cwd, "slurm.conf") };
  const { status, stderr } = spawnSync("sh", ["-c", command], { cwd, env, encoding: "utf8", maxBuffer: 1 << 26 });
  // An example may show a failure, or need hardware that this host lacks. It may not be bad input.
  expect([0, 1, 3], stderr).toContain(status);
  expect(stderr).not.toMatch(/\n\s+at /);
});

it.each(PAGES.flatMap((page) => examplesIn(page, "yaml").map((text, index) => [page, index, text])))(
  "%s: YAML %d is accepted",
  (_, __, text) => {
    const isStep = /^- /.test(text);
    const cwd = folderWith({ "example.yaml": isStep ? `steps:\n${text}` : text, stream: "#!/bin/sh\n" });
    chmodSync(join(cwd, "stream"), 0o755);
    const args =
      isStep || /^steps:/m.test(text)
        ? ["run", "example.yaml", "--dry-run", "--backend", "model"]
        : /^extends:/m.test(text)
          ? ["list", "platforms", "--platform-file", "example.yaml"]
          : ["validate", "example.yaml", "--backend", "model"];
    const { status, stderr } = pmon(args, { cwd });
    expect([0, 1], stderr).toContain(status);
  },
);

it.each(PAGES)("%s links only to what exists", (page) => {
  const anchorsOf = (path) =>
    [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...readFileSync(join(PROJECT, page), "utf8").matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(PROJECT, dirname(page), file) : join(PROJECT, page);
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});
