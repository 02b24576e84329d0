import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { PMON, pmon, pmonInProcess } from "../../../test-support/pmon.js";

const FILES = {
  "huge.yaml": "steps:\n  - { measure: bandwidth, size: 900TB }\n",
  "huge-and-bad.yaml": "steps: [{ measure: bandwidth, size: 900TB }, { measure: latency, from: 2MiB, to: 1MiB }]",
  "earlier/run.json": "earlier",
  "future.json": '{"formatVersion": 99}',
  "blocked/run.json/inside": "",
  "formulas.yaml": "mine:\n  formula: page-faults\n  mesures: page.faults\n",
  "untested.yaml": "mine: { formula: page-faults }",
  "twice.yaml": "mine: { formula: page-faults, measures: page.faults, like: page-faults }",
  "misspelt.yaml": "mine: { formula: page-faults, relations: { odering: [idle, stream] } }",
  file: "",
};

it.each([
  ["bench traid", 2, /Unknown kernel "traid". Did you mean "triad"\?/],
  ["bench load --thread 2", 2, /Did you mean --threads/],
  ["bench load --threads 1.5", 2, /whole number/],
  ["bench load --threads 60000", 3, /need a CPU each/],
  ["bench load --size 2gigs", 2, /not a size/],
  ["bench triad --size 1KiB", 2, /too small.*1.5 KiB or more/],
  ["bench load --size 900TB", 3, /more than the .* Ask for a smaller size/],
  ["bench load --seconds 0", 2, /--seconds cannot be "0"/],
  ["bench load --variant avx-x3", 2, /^Unknown variant.*Did you mean "avx-x/],
  ["bench dma-to-host --path ", 2, /^path: It cannot be empty/],
  ["validate --measures dram.read --formula ", 2, /^formula: It cannot be empty/],
  ["bench chase --mode rnadom", 2, /Did you mean "random"/],
  ["bench chase --threads 2", 2, /one thread/],
  ["stat -e page-fualts -- touch ran", 2, /Did you mean "page-faults"/],
  ["stat -e uncore_nowhere/event=1/ -- touch ran", 3, /no PMU "uncore_nowhere"/],
  ["stat -m dram.raed -- touch ran", 2, /Did you mean "dram.read"/],
  ["stat -I soon -- touch ran", 2, /-I cannot be "soon"/],
  ["stat -e page-faults", 2, /Give a command/],
  ["run qiuck", 2, /Did you mean "quick"/],
  ["run missing.yaml", 2, /missing.yaml: it does not exist/],
  ["run huge.yaml", 3, /more than the/],
  ["run huge-and-bad.yaml", 2, /cannot go from 2 MiB down/],
  ["run --backend prf", 2, /perf/],
  ["run --out file/below", 3, /Cannot write in .*part of its path is a file/],
  ["run --out /proc/nowhere", 3, /Cannot write in/],
  ["run --out earlier", 2, /exists already.*--overwrite/],
  ["report file", 2, /not JSON/],
  ["report future.json", 2, /version 99.*Upgrade/],
  ["doctor --root earlier", 2, /Found no CPUs/],
  ["list kernals", 2, /Did you mean "kernels"/],
  ["encode LLC_LOOKUP.DATA_READ --platform snbep", 2, /with:\{state=ALL\}/],
  ["encode MEM_BW_READS --platform snbep", 2, /is a metric/],
  ["list events --platform snbe", 2, /Did you mean "snbep"/],
  ["stat --platform snbep -- touch ran", 2, /is for --dry-run/],
  ["stat -e context-switches:u -- touch ran", 2, /Remove the modifier/],
  ["run --overwrite --out blocked", 3, /run.json: it is a folder/],
  ["stat --dry-run --platform snbep -e RACU_REQUESTS.COUNT", 3, /guide reserves/],
  ["bench load --path .", 2, /--path does not apply to load/],
  ["bench load --mem-node 999", 3, /node 999 has no memory.*Choose from/],
  ["bench chase --cpu-node 999", 3, /node 999 has no CPU/],
  ["bench chase --mem-node far", 2, /number, or interleaved/],
  ["bench pingpong --cpus 1,1", 2, /two different CPUs/],
  ["bench dma-to-host --block-size 4kB", 2, /multiple of 512/],
  ["bench dma-to-host --path missing", 2, /does not exist/],
  ["bench dma-to-host --path /dev/null", 2, /no folder, file or block device/],
  ["bench dma-to-host --size 1MiB --block-size 2MiB", 2, /less than one block/],
  ["run --budget soon", 2, /not a time/],
  ["run --budget 1s", 3, /Raise the budget/],
  ["stat --backend model -- touch ran", 2, /only pmon's own kernels/],
  ["validate --formula page-faults", 2, /needs --measures/],
  ["validate --backend model CAS_COUNT.RD", 2, /claims no quantity.*--measures/],
  ["validate --backend model --formula CAS_COUNT.RD --measures dram.readShare", 2, /Divide one count by another/],
  [
    "validate --backend model --formula iMC.PCT_RD_REQUESTS --measures dram.readShare --unit GB/s",
    2,
    /fraction or percent/,
  ],
  ["validate --backend model --formula ACT_COUNT --like PCT_REQUESTS_PAGE_HIT", 2, /only one grows with the time/],
  ["validate --backend model --formula ACT_COUNT --like INGRESS_REJ_V_INS", 2, /has no test to lend/],
  ["validate --backend model --formula ACT_COUNT --like DATA_FROM_QPI_TO_NODEx", 2, /number in place of its x/],
  ["validate --backend model --formula ACT_COUNT --like MEM_BW_READS --measures dram.read", 2, /not both/],
  ["validate --backend model --formula ACT_COUNT --measures dram.read --destination 0", 2, /only link traffic/],
  ["validate --backend model --formula ACT_COUNT --measures link.data --destination far", 2, /socket's number/],
  ["validate --backend model dram.read --strength exact", 2, /name no metric/],
  ["validate --backend model --formula ACT_COUNT --like CAS_COUNT.RD", 2, /no test to lend. Name a built-in metric/],
  ["validate --backend model --formula QPI_LINK_UTIL --like AVG_TOR_DRD_LATENCY --unit ns", 2, /cannot convert "ns"/],
  ["validate --strength exacct", 2, /Did you mean "exact"/],
  ["validate untested.yaml", 2, /"measures:" is missing/],
  ["validate twice.yaml", 2, /only one of "measures", "like" and "relations"/],
  ["validate misspelt.yaml", 2, /Did you mean "ordering"/],
  ["validate --tolerance 5", 2, /above 0 and below 1/],
  ["validate --fault dead-link", 2, /Add --backend model/],
  ["validate --backend model --fault dead-lnik", 2, /Did you mean "dead-link"/],
  ["validate formulas.yaml", 2, /formulas.yaml:3: Unknown key "mesures". Did you mean "measures"/],
  ["validate page.faults --junit earlier/run.json", 2, /exists, and is no report/],
  ["validate page.faults --junit missing/out.xml", 3, /its folder does not exist/],
  ["docter", 2, /Did you mean doctor/],
])("pmon %s gives exit code %d and one message, having done nothing", async (line, exitCode, message) => {
  const cwd = folderWith(FILES);
  const { status, stdout, stderr } = await pmonInProcess(line.split(" "), { cwd });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at |^ *\d+% /m);
  expect([status, stdout]).toEqual([exitCode, ""]);
  expect(["ran", "pmon-results"].filter((name) => existsSync(join(cwd, name)))).toEqual([]);
  expect(readFileSync(join(cwd, "earlier/run.json"), "utf8")).toBe("earlier");
});

it("a full disk on stdout gives exit code 3 and one line", () => {
  const result = spawnSync("sh", ["-c", '"$0" doctor >/dev/full', PMON], { encoding: "utf8" });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringMatching(/^Cannot write the output: ENOSPC.*\n$/) });
});

it("the program's own exit code is the command's", () => {
  expect(pmon(["bench", "traid"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/^Unknown kernel.*\n$/),
  });
});

it.each([
  [
    "in a command",
    "const { stringify } = JSON; JSON.stringify = (value, ...rest) => (rest[1] === 2 ? null.planted : stringify(value, ...rest));",
  ],
  ["in a callback", 'process.once("beforeExit", () => null.planted);'],
])("an internal error %s gives exit code 70, which blames neither the input nor the host", (_, bug) => {
  const cwd = folderWith({ "bug.cjs": bug });
  const result = pmon(["list", "platforms", "--json"], {
    cwd,
    env: { ...process.env, NODE_OPTIONS: "--require ./bug.cjs" },
  });
  expect(result).toMatchObject({
    status: 70,
    stderr: expect.stringMatching(/^This is a bug in pmon.*planted.*\n\s+at /s),
  });
});
