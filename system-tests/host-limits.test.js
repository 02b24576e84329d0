// What the shell or the file system can do to a run: close its output, ration its descriptors, or fill its disk.
import { spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { PMON } from "../test-support/pmon.js";

const FILES = {
  "small.yaml":
    "{ validate: false, steps: [{ measure: latency, from: 8KiB, to: 16KiB, modes: random, seconds: 0.005 }] }",
  "full/.keep": "",
  "spare/.keep": "",
};
const RUN = '"$0" run small.yaml';
const CAN_MOUNT = spawnSync("unshare", ["--mount", "true"]).status === 0;

function shell(script, prefix = []) {
  const cwd = folderWith(FILES);
  const [program, ...args] = [...prefix, "bash", "-c", script, PMON];
  const env = { ...process.env, TMPDIR: join(cwd, "spare") };
  return { cwd, ...spawnSync(program, args, { cwd, env, encoding: "utf8" }) };
}
const runIn = (...path) => JSON.parse(readFileSync(join(...path, "run.json"), "utf8"));

it.each([
  ["a pipe that nobody reads", `set -o pipefail; ${RUN} --out out 2>&1 | true`, 0],
  ["a full disk", `${RUN} --out out >/dev/full 2>&1`, 3],
  ["a full disk while stat counts", '"$0" stat -e page-faults -I 10 --csv --out out -- sleep 0.1 >/dev/full', 3],
])("output to %s does not lose the run", (_, script, exitCode) => {
  const { cwd, status } = shell(script);
  expect([status, readdirSync(join(cwd, "out")).sort()]).toEqual([exitCode, ["report.html", "run.json"]]);
  expect(runIn(cwd, "out").unfinished).toBeUndefined();
});

it.each([20, 24, 48])("ulimit -n %d gives one line with the remedy", (limit) =>
  expect(shell(`ulimit -n ${limit}; ${RUN}`)).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(/^The limit on open files .*prlimit.*\n$/),
  }),
);

describe.skipIf(!CAN_MOUNT)("on a small file system", () => {
  const onDisk = (script) =>
    shell(`mount -t tmpfs -o size=$(getconf PAGESIZE) tmpfs full; ${script}; status=$?; ls -A full; exit $status`, [
      "unshare",
      "--mount",
    ]);

  it("a disk that is full from the start is refused, and gains no file", () =>
    expect(onDisk(`echo >full/other; ${RUN} --out full`)).toMatchObject({
      status: 3,
      stdout: "other\n",
      stderr: expect.stringContaining("the disk is full"),
    }));

  it("a run that does not fit is saved elsewhere, where --resume finishes it", () => {
    const padding = `echo "description: $(head -c 70000 /dev/zero | tr '\\0' x)" >big.yaml; echo "steps: [{ measure: latency, to: 8KiB, seconds: 0.005 }]" >>big.yaml`;
    const { cwd, status, stdout, stderr } = onDisk(`${padding}; "$0" run big.yaml --out full`);
    const [, spare] = /the disk is full. The run is saved in (\S+) instead/.exec(stderr) ?? [];
    expect([status, stdout, readdirSync(join(cwd, "spare")).length], stderr).toEqual([3, "", 2]);
    const { steps } = runIn(spare);
    expect(steps).not.toEqual([]);
    expect(spawnSync(PMON, ["run", "big.yaml", "--resume", "--out", spare], { cwd }).status).toBe(0);
    expect(runIn(spare).unfinished).toBeUndefined();
  });
});
