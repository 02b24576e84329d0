// Records what a release offers and writes, for packages/cli/test/released-interface.test.js to hold later ones to.
// Usage: node scripts/record-release.js BUILT_CHECKOUT NAME
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { memoryChannelFiles, twoSocketFiles } from "../test-support/hosts.js";
import { describeCommands, fieldsOf } from "../test-support/interface.js";
import { ROOT } from "./turbo.js";

const BRIEFLY = "size: 8MiB, seconds: 0.01, samples: 2";
const INPUTS = {
  ...Object.fromEntries(
    Object.entries({ ...twoSocketFiles(), ...memoryChannelFiles(0) }).map(([path, text]) => [`host/${path}`, text]),
  ),
  "perf.csv": [1, 2, 3]
    .flatMap((second) =>
      ["RD", "WR"].map((kind) => `${second}.000000000,50000000,,UNC_M_CAS_COUNT.${kind},1000000000,100.00,,\n`),
    )
    .join(""),
  "model.yaml": `validate: false
steps:
  - { measure: loaded-latency, mixes: reads, budget: 0, seconds: 0.06 }
  - { measure: validation, metrics: [iMC.MEM_BW_READS], repeats: 1, budget: 0 }
`,
  "measured.yaml": `validate: false
steps:
  - { measure: bandwidth, kernels: [copy], threads: [1], ${BRIEFLY}, tuneSeconds: 0.01 }
  - { measure: latency, modes: [random], from: 4KiB, to: 16KiB, pointsPerDoubling: 1, samples: 2 }
  - { measure: counters, metrics: [page.faults], events: [task-clock], kernels: [chase], size: 64KiB, seconds: 0.01 }
  - { measure: validation, quantities: [dram.read, page.faults], repeats: 1 }
  - { measure: numa, ${BRIEFLY}, tuneSeconds: 0.01 }
  - { measure: mixes, mixes: [reads, "2:1"], ${BRIEFLY}, tuneSeconds: 0.01 }
  - { measure: loaded-latency, mixes: reads, size: 8MiB, seconds: 0.002, samples: 1, budget: 0, tuneSeconds: 0.01 }
  - { measure: parallelism, chains: [1, 4], ${BRIEFLY} }
  - { measure: core-to-core }
  - { measure: dma, path: /var/tmp, blockSizes: 1MiB, ${BRIEFLY} }
  - { measure: command, command: [sleep, "0.00{work}"], work: [1, 2, 3, 4], traffic: { page.faults: 0 }, repeats: 1, budget: 0 }
`,
};

/** The run files that are kept. Later calls find them as runs/NAME.json. */
const RUNS = {
  model: "run model.yaml --backend model",
  measured: "run measured.yaml",
  imported: "import perf.csv --platform snbep --mix 1:1",
  counted: "stat -e page-faults -I 20 -- sleep 0.05",
};

/** These give the same fields on any host. */
const CALLS = [
  "list events CAS_COUNT --platform snbep",
  "list events --platform spr",
  "list metrics --platform snbep",
  "list kernels",
  "list platforms",
  "list experiments",
  "list faults",
  "encode iMC.CAS_COUNT.RD --platform snbep",
  "doctor --root host",
  "stat --dry-run --platform snbep -m dram.read",
  "stat --dry-run --platform snbep --backend direct -m dram.read",
  "import perf.csv --platform snbep --expect dram.read=9.6GB --out out",
  "run model.yaml --backend model --dry-run",
  "run model.yaml --backend model --out out",
  "validate --backend model --formula CAS_COUNT.RD*32 --measures dram.read --budget 0",
  "report runs/model.json --out report.html",
  "report runs/measured.json --out report.html",
  "report runs/imported.json --out report.html",
  "report runs/counted.json --out report.html",
  "report runs/model.json --baseline runs/model.json --out report.html",
  "plan runs/model.json --latency 200 --demand 2GB/s --instances 40 --growth 30%",
  "plan runs/model.json --workload runs/imported.json --read-share 100%",
];
/** What is null in these, and what their lists of names and warnings hold, depends on the host. */
const HOST_CALLS = [
  "bench triad --size 1MiB --seconds 0.01",
  "bench chase --size 64KiB --seconds 0.01",
  "stat -e page-faults -I 20 -- sleep 0.05",
];

const [checkout, name] = process.argv.slice(2);
if (name === undefined) {
  console.error("Usage: node scripts/record-release.js BUILT_CHECKOUT NAME");
  process.exit(2);
}
const fixtures = join(ROOT, "packages/cli/test/fixtures/releases", name);
const work = mkdtempSync(join(tmpdir(), "pmon-release-"));
const inputs = join(work, "inputs");
const importBuilt = (file) => import(pathToFileURL(resolve(checkout, "packages/cli/dist", file)));

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, String(text));
}

/** Each call has a copy of the inputs to itself. */
async function pmon(call, ...flags) {
  const [command, ...args] = call.split(" ");
  const program = resolve(checkout, "packages/cli/bin/pmon.js");
  const cwd = mkdtempSync(join(work, "call-"));
  cpSync(inputs, cwd, { recursive: true });
  const finished = promisify(execFile)(process.execPath, [program, command, ...flags, ...args], { cwd });
  const { code = 0, stdout, stderr } = await finished.catch((error) => error);
  if (code !== 0 && code !== 1) throw new Error(`pmon ${call} failed: ${stderr}`);
  return { cwd, status: code, stdout };
}

async function recordRun(runName, call) {
  const { cwd } = await pmon(call, "--out", "out");
  const run = JSON.parse(readFileSync(join(cwd, "out/run.json"), "utf8"));
  if (run.source === "measured") Object.assign(run.host, { name: "server", kernel: "6.1.0" });
  for (const folder of [inputs, fixtures]) write(join(folder, "runs", `${runName}.json`), `${JSON.stringify(run)}\n`);
}

async function recordCall(call) {
  const { status, stdout } = await pmon(call, "--json");
  const isKept = (field) => !HOST_CALLS.includes(call) || !/: null$|\[\]: string$/.test(field);
  return { call, status, fields: fieldsOf(JSON.parse(stdout)).filter(isKept) };
}

try {
  for (const [path, text] of Object.entries(INPUTS)) write(join(inputs, path), text);
  for (const [runName, call] of Object.entries(RUNS)) await recordRun(runName, call);
  for (const file of readdirSync(join(checkout, "experiments")).filter((file) => file.endsWith(".yaml")))
    cpSync(join(checkout, "experiments", file), join(fixtures, "experiments", file));
  for (const file of ["model.yaml", "measured.yaml"]) write(join(fixtures, "experiments", file), INPUTS[file]);
  const recorded = {
    commands: describeCommands((await importBuilt("program.js")).buildProgram(() => {})),
    exports: Object.keys(await importBuilt("index.js")),
    inputs: INPUTS,
    calls: await Promise.all([...CALLS, ...HOST_CALLS].map(recordCall)),
  };
  write(join(fixtures, "interface.json"), `${JSON.stringify(recorded, null, 1)}\n`);
} finally {
  rmSync(work, { recursive: true, force: true });
}
