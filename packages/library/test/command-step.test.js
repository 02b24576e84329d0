import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { hostCan } from "../../../test-support/pmon.js";
import { failuresOf, run, verdictsOf } from "../src/index.ts";

const stepWith = (settings) => ({
  measure: "command",
  work: [1, 2, 3, 4],
  traffic: { "page.faults": 1 },
  budget: 0,
  ...settings,
});
const runStep = (settings, options) => run({ steps: [stepWith(settings)] }, options);
const failureOf = (...args) =>
  runStep(...args).then(
    () => expect.unreachable(),
    (error) => error,
  );
const reasonOf = async (settings) => failuresOf(await runStep(settings))[0].reason;

async function expectEnded(pid) {
  const stat = `/proc/${pid}/stat`;
  await vi.waitFor(() => expect(existsSync(stat) ? readFileSync(stat, "utf8") : ") Z").toContain(") Z"), 10_000);
}

describe.skipIf(!hostCan("Software events"))("a user's own command", () => {
  // It touches that many small pages.
  const TOUCH =
    "import mmap, sys; n = int(sys.argv[1]); m = mmap.mmap(-1, n * mmap.PAGESIZE, mmap.MAP_PRIVATE); m.madvise(mmap.MADV_NOHUGEPAGE); m[::mmap.PAGESIZE] = b'x' * n";
  // A version manager's python3 is a script, whose own page faults vary from run to run.
  const python = spawnSync("python3", ["-c", "import sys; print(sys.executable, end='')"], { encoding: "utf8" }).stdout;
  const touching = {
    name: "toucher",
    command: [python, "-S", "-c", TOUCH, "{work}"],
    work: [2000, 8000, 4000, 6000],
    budget: 60,
  };

  it.skipIf(!python)("is counted and correlated like a kernel", async () => {
    expect(verdictsOf(await runStep(touching))).toMatchObject([
      { metric: "page-faults", verdict: "pass", kernels: [{ kernel: "toucher" }] },
    ]);
    expect(verdictsOf(await runStep({ ...touching, traffic: { "Page.Faults": [1.9, 2.1] } }))).toMatchObject([
      { verdict: "fail", slope: expect.closeTo(0.5, 1) },
    ]);
  });

  it("gets its arguments as they are, and its failure shows its output", async () => {
    const marker = join(folderWith(), "ran");
    const reason = await reasonOf({ command: ["sh", "-c", 'echo "got $0"; exit 7', `$(touch ${marker}); {work}`] });
    expect(existsSync(marker)).toBe(false);
    expect(reason.split("\n")).toEqual([expect.stringContaining("exit code 7"), `got $(touch ${marker}); 1`]);
  });

  it("is ended when it takes too long, and so is what it started", async () => {
    const reason = await reasonOf({ command: ["sh", "-c", "sleep {work}00 & echo $!; wait"], timeout: 1 });
    expect(reason).toMatch(/took more than 1 s.*\n\d+$/);
    await expectEnded(reason.split("\n").at(-1));
  });

  it("is ended when the call is aborted, and so is what it started", async () => {
    const pidFile = join(folderWith(), "pid");
    const aborter = new AbortController();
    const failure = failureOf(
      { command: ["sh", "-c", 'sleep {work}000 & echo $! >"$0"; wait', pidFile] },
      { signal: aborter.signal },
    );
    const pid = await vi.waitFor(() => /^(\d+)\n/.exec(readFileSync(pidFile, "utf8"))[1], 60_000);
    aborter.abort(new Error("enough"));
    expect(await failure).toBe(aborter.signal.reason);
    await expectEnded(pid);
  });

  it("that cannot start fails with a clear reason, and the other steps are saved", async () => {
    const folder = folderWith({ script: "#!/bin/sh\r\n" });
    chmodSync(join(folder, "script"), 0o755);
    const steps = [{ measure: "latency", to: "8KiB" }, stepWith({ command: [join(folder, "script"), "{work}"] })];
    expect(failuresOf(await run({ steps }, { out: folder }))).toMatchObject([
      { measure: "command", reason: expect.stringContaining("interpreter on its first line") },
    ]);
    expect(readFileSync(join(folder, "report.html"), "utf8")).toMatch(/This run is incomplete.*cache levels/s);
  });

  it("cannot name a socket that the host lacks", async () => {
    expect(await failureOf({ command: ["sleep", "{work}"], socket: 99 })).toMatchObject({
      name: "HostError",
      message: expect.stringContaining("no socket 99"),
    });
  });
});

it.each([
  [{ command: ["no-such-program", "{work}"] }, /Cannot run "no-such-program"/],
  [{ command: "sleep {work}" }, /steps.0.command: command: Expected a list/],
  [{ command: ["sleep", "1"] }, /must hold "\{work\}"/],
  [{ command: ["sleep", "{work}"], work: [1, 2, 2, 3] }, /four or more/],
  [{ command: ["sleep", "{work}"], traffic: { "dram.raed": 1 } }, /Did you mean "dram.read"/],
  [{ command: ["sleep", "{work}"], metrics: "block.BYTES_READ" }, /declares none/],
  [{}, /"command:" is missing/],
])("%j is refused before anything runs", async (step, message) => {
  expect(await failureOf(step)).toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});
