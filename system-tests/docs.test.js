// Runs the manual's examples, among files with the names that they use.
import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { describeHost, inspectHost } from "@pmon-bench/hw-driver";
import { expect, it } from "vitest";
import { mlcDefaultRun, streamRun } from "../test-support/benchmark-samples.js";
import { loadedStep, runOfThisHost, sampleRun } from "../test-support/runs.js";
import { PAGES, examplesIn } from "../test-support/docs.js";
import { PROJECT, folderWith } from "../test-support/files.js";
import { weeksOfGrowth } from "../test-support/prometheus.js";
import { PMON, SMALL_EXPERIMENT, pmonInProcess } from "../test-support/pmon.js";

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
const BRIEFLY = ["--seconds", "0.01", "--budget", "0"];
const FILES = {
  ...Object.fromEntries(
    ["lab", "server", "before", "after", "new-server", "golden", "pmon-fleet/n1"].map((name) => [
      `${name}/run.json`,
      RUN,
    ]),
  ),
  ...Object.fromEntries(["perf.txt", "perf-stat.txt", "counters.csv"].map((name) => [name, RECORDING])),
  "history.json": weeksOfGrowth(),
  "mlc.txt": mlcDefaultRun(),
  "stream.txt": streamRun(),
  "iostat.txt.gz": gzipSync(RECORDING),
  "mine.yaml": SMALL_EXPERIMENT,
  "formulas.yaml": "reads: { formula: CAS_COUNT.RD * 64, measures: dram.read }",
  "found.yaml": examplesIn("docs/discover.md", "yaml")[0],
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

/** Each command of the `console` blocks, with the output that the page shows for it. */
const sessions = PAGES.flatMap((page) =>
  examplesIn(page, "console")
    .flatMap((block) => block.replaceAll("\\\n", " ").split(/^\$ /m).slice(1))
    .map((text) => [page, .../(.*)\n([^]*)/.exec(text).slice(1)]),
);
/** These give the same output on any host. */
const isRepeatable = (line) => /^pmon ((validate|discover) .*--backend model|(list|encode) .*--platform)/.test(line);

const commands = [
  ...PAGES.flatMap((page) =>
    examplesIn(page, "sh")
      // Those that need a checkout of Intel's files are in its own tests.
      .filter((block) => !block.includes("PMON_PERFMON"))
      .flatMap((block) => block.replaceAll("\\\n", " ").split("\n"))
      .map((line) => [page, line.replace(/\s+#.*/, "")]),
  ),
  ...sessions.filter(([, line]) => !isRepeatable(line)),
].filter(
  ([, line], index, all) => /^(zcat .*)?pmon /.test(line) && index === all.findIndex(([, other]) => other === line),
);

function runLine(line, cwd) {
  const env = { ...process.env, PATH: `${dirname(PMON)}:${process.env.PATH}`, SLURM_CONF: join(cwd, "slurm.conf") };
  return spawnSync("sh", ["-c", line], { cwd, env, encoding: "utf8", maxBuffer: 1 << 26 });
}

const untilItListens = (command) => `mkfifo ready; ${command} >ready & read line <ready; kill $! 2>&-; wait $!`;

function characterization() {
  const host = describeHost(inspectHost());
  return JSON.stringify(runOfThisHost(host, { 0.5: CURVE, 1: CURVE }));
}

it.each(commands)("%s: %s", async (_, line) => {
  const usesMlc = /^pmon (plan|report) mlc\b/.test(line);
  // An imported run is never compared with a simulated one.
  const baseline = usesMlc && { "lab/run.json": JSON.stringify({ ...JSON.parse(RUN), source: "measured" }) };
  const ofThisHost = /^pmon (serve|stat) .*--run lab/.test(line) && { "lab/run.json": characterization() };
  const cwd = folderWith({ ...FILES, ...baseline, ...ofThisHost }, "/var/tmp");
  chmodSync(join(cwd, "my-job"), 0o755);
  if (line.includes("--workload")) await pmonInProcess(["import", "perf.txt", "--out", "job"], { cwd });
  if (usesMlc) await pmonInProcess(["import", "mlc.txt", "--out", "mlc"], { cwd });
  // Other tests measure in earnest. Here runs are only planned, samples are short and small, and drives are the test's own folder.
  const command = line
    .replace(/^pmon run\b.*/, "$& --dry-run")
    .replace(/(?<=--size \d+)G/, "M")
    .replace(/^pmon bench/, "$& --seconds 0.01")
    .replace(/^pmon validate(?!.*--runs)/, `$& ${BRIEFLY.join(" ")}`)
    .replace(/^pmon discover(?!.*--runs)/, "$& --seconds 0.01 --budget 1s")
    // An exporter takes a free port on loopback, and is stopped once it has said where.
    .replace(/^pmon serve\b.*/, (serve) => untilItListens(`${serve.replace(/--listen \S+/, "")} --listen 0 --json`))
    .replace(/--save \S+/, "--save new.yaml")
    .replace(/--path \S+/, "--path .");
  const { status, stderr } = runLine(command, cwd);
  // An example may show a failure, or need hardware that this host lacks. It may not be bad input.
  expect([0, 1, 3], stderr).toContain(status);
  expect(stderr).not.toMatch(/\n\s+at /);
});

it.each(sessions.filter(([, line]) => isRepeatable(line)))("%s: %s prints what the page shows", (_, line, shown) => {
  const words = (text) => text.trim().replace(/\s+/g, " ");
  const { stdout } = runLine(line, folderWith());
  for (const part of shown.split(/^\.\.\.$/m)) expect(words(stdout)).toContain(words(part));
});

it("the table of other tools' commands names only events and metrics that a current Xeon has", async () => {
  const table = readFileSync(join(PROJECT, "docs/equivalents.md"), "utf8");
  const lines = [...table.matchAll(/`pmon stat ([^`]* -- [^`]*)`/g)].map(([, args]) => args);
  expect(lines.length).toBeGreaterThan(5);
  // Only a host knows the kernel's aliases.
  for (const line of lines.filter((args) => !args.includes("cas_count_read"))) {
    const { status, stderr } = await pmonInProcess(["stat", "--dry-run", "--platform", "spr", ...line.split(" ")]);
    expect(status, stderr).toBe(0);
  }
});

it("the library's example of progress stops where it aborts", () => {
  const example = examplesIn("docs/library.md", "js")[1];
  const options = { cwd: PROJECT, input: example, encoding: "utf8" };
  const { stdout, stderr } = spawnSync(process.execPath, ["--input-type=module"], options);
  expect(stdout, stderr).toMatch(/^0% touching the buffers\n(\d+% load .*\n)+\d+% (?!load).*\nAborted\n$/);
});

it.each(PAGES.flatMap((page) => examplesIn(page, "yaml").map((text, index) => [page, index, text])))(
  "%s: YAML %d is accepted",
  async (_, __, text) => {
    const isStep = /^- /.test(text);
    const cwd = folderWith({ "example.yaml": isStep ? `steps:\n${text}` : text, stream: "#!/bin/sh\n" });
    chmodSync(join(cwd, "stream"), 0o755);
    const args =
      isStep || /^steps:/m.test(text)
        ? ["run", "example.yaml", "--dry-run", "--backend", "model"]
        : /^(extends|vendor):/m.test(text)
          ? ["list", "platforms", "--platform-file", "example.yaml"]
          : ["validate", "example.yaml", "--backend", "model", ...BRIEFLY];
    const { status, stderr } = await pmonInProcess(args, { cwd });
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
  const prose = readFileSync(join(PROJECT, page), "utf8").replace(/```.*?```/gs, "");
  const broken = [...prose.matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const path = file ? join(PROJECT, dirname(page), file) : join(PROJECT, page);
    return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
