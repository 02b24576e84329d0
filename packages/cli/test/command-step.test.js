import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { hostCan, installed, pmon } from "../../../test-support/pmon.js";

function run(step) {
  const cwd = folderWith({
    "step.yaml": JSON.stringify({
      steps: [{ measure: "command", work: [1, 2, 3, 4], traffic: { "page.faults": 1 }, budget: 0, ...step }],
    }),
  });
  const result = pmon(["run", "step.yaml", "--out", "out", "--json"], { cwd });
  return { ...result, cwd, verdicts: result.stdout && JSON.parse(result.stdout).verdicts };
}

describe.skipIf(!hostCan("Software events"))("a user's own command", () => {
  // It touches that many small pages.
  const TOUCH =
    "import mmap, sys; n = int(sys.argv[1]); m = mmap.mmap(-1, n * mmap.PAGESIZE); m[::mmap.PAGESIZE] = b'x' * n";
  const touching = {
    command: ["python3", "-S", "-c", TOUCH, "{work}"],
    work: [10_000, 40_000, 20_000, 30_000],
    budget: 60,
  };

  it.skipIf(!installed("python3"))("is counted and correlated like a kernel", () => {
    expect(run(touching)).toMatchObject({
      status: 0,
      verdicts: [{ metric: "page-faults", verdict: "pass", kernels: [{ kernel: "python3" }] }],
    });
    expect(run({ ...touching, traffic: { "Page.Faults": [1.9, 2.1] } })).toMatchObject({
      status: 1,
      verdicts: [{ slope: expect.closeTo(0.5, 1) }],
    });
  });

  it("gets its arguments as they are, and its failure shows its output", () => {
    const { status, stderr, cwd } = run({ command: ["sh", "-c", 'echo "got $0"; exit 7', "$(touch ran); {work}"] });
    expect([status, existsSync(join(cwd, "ran"))]).toEqual([3, false]);
    expect(stderr).toMatch(/exit code 7.*\ngot \$\(touch ran\); 1\n/);
  });

  it("is ended when it takes too long", () => {
    expect(run({ command: ["sleep", "{work}00"], timeout: 0.1 })).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("took more than 0.1 s"),
    });
  });
});

it.each([
  [{ command: ["no-such-program", "{work}"] }, /Cannot run "no-such-program"/],
  [{ command: "sleep {work}" }, /step.yaml:1: command: Expected a list/],
  [{ command: ["sleep", "1"] }, /must hold "\{work\}"/],
  [{ command: ["sleep", "{work}"], work: [1, 2, 2, 3] }, /four or more/],
  [{ command: ["sleep", "{work}"], traffic: { "dram.raed": 1 } }, /Did you mean "dram.read"/],
  [{ command: ["sleep", "{work}"], metrics: "block.BYTES_READ" }, /declares none/],
  [{}, /"command:" is missing/],
])("%j is refused before anything runs", (step, message) => {
  expect(run(step)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
