import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { hostCan, installed, pmon } from "../../../test-support/pmon.js";

function run(step, before = []) {
  const cwd = folderWith({
    "step.yaml": JSON.stringify({
      steps: [...before, { measure: "command", work: [1, 2, 3, 4], traffic: { "page.faults": 1 }, budget: 0, ...step }],
    }),
  });
  const result = pmon(["run", "step.yaml", "--out", "out", "--json"], { cwd });
  return { ...result, cwd, verdicts: result.stdout && JSON.parse(result.stdout).verdicts };
}

describe.skipIf(!hostCan("Software events"))("a user's own command", () => {
  // It touches that many small pages.
  const TOUCH =
    "import mmap, sys; n = int(sys.argv[1]); m = mmap.mmap(-1, n * mmap.PAGESIZE, mmap.MAP_PRIVATE); m.madvise(mmap.MADV_NOHUGEPAGE); m[::mmap.PAGESIZE] = b'x' * n";
  const touching = {
    command: ["python3", "-S", "-c", TOUCH, "{work}"],
    work: [10_000, 40_000, 20_000, 30_000],
    repeats: 4,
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

  it("is ended when it takes too long, and so is what it started", async () => {
    const { status, stderr } = run({ command: ["sh", "-c", "sleep {work}00 & echo $!; wait"], timeout: 1 });
    expect([status, stderr]).toEqual([3, expect.stringContaining("took more than 1 s")]);
    const stat = `/proc/${stderr.trim().split("\n").at(-1)}/stat`;
    await vi.waitFor(() => expect(existsSync(stat) ? readFileSync(stat, "utf8") : ") Z").toContain(") Z"), 10_000);
  });

  it("that cannot start is a clear error, and the steps before it are saved", () => {
    const script = join(folderWith({ script: "#!/bin/sh\r\n" }), "script");
    chmodSync(script, 0o755);
    const { status, stderr, cwd } = run({ command: [script, "{work}"] }, [{ measure: "latency", to: "8KiB" }]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/Kept 1 step in.*interpreter on its first line/s)]);
    expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toMatch(
      /This run is partial.*Latency and cache levels/s,
    );
  });

  it("cannot name a socket that the host lacks", () => {
    expect(run({ command: ["sleep", "{work}"], socket: 99 })).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("no socket 99"),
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
