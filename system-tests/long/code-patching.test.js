import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { PROJECT } from "../../test-support/files.js";
import { installed } from "../../test-support/pmon.js";
import { runInGuest } from "../../testbed/guest.ts";
import { GUEST_READY, guestRunning } from "../guest-support.js";

const PROGRAM = ".cache/open-events";
const [EVENTS, TRACES] = [20_000, 50];

// The other CPUs keep running the code that perf and the tracepoint hook into.
const SCRIPT = `
for cpu in 0 1 2; do taskset -c $cpu bash -c 'while :; do (:); done' & done
taskset -c 3 "$PROJECT/${PROGRAM}" ${EVENTS} >opened.txt
tracing=/sys/kernel/tracing
for _ in $(seq ${TRACES}); do
  echo >$tracing/trace; echo 1 >$tracing/tracing_on; sleep 0.1; echo 0 >$tracing/tracing_on
  grep -m 1 -o write_msr $tracing/trace
done >traced.txt
`;

describe.skipIf(!GUEST_READY || !installed("cc"))("a busy guest", () => {
  beforeAll(() => {
    mkdirSync(dirname(join(PROJECT, PROGRAM)), { recursive: true });
    execFileSync("cc", ["-O2", "-Wall", "-Werror", "system-tests/open-events.c", "-o", PROGRAM], { cwd: PROJECT });
  });
  const { files } = guestRunning(SCRIPT, { tracepoint: "msr:write_msr" });

  it("outlives perf events and tracing that come and go", () => {
    expect(files["opened.txt"]).toBe(`${EVENTS}\n`);
    expect(files["traced.txt"]).toBe("write_msr\n".repeat(TRACES));
  });
});

describe.skipIf(!GUEST_READY)("a script in the guest", () => {
  it("starts with perf's event held and recording off, and waits only for its own jobs", async () => {
    const script =
      "cat /sys/kernel/tracing/tracing_on; grep -sx perf /proc/[0-9]*/comm -h; sleep 1 & wait; echo waited";
    const { output } = await runInGuest(script, 120, { tracepoint: "msr:write_msr" });
    expect(output).toBe("0\nperf\nwaited\n");
  });
});
