import { describe, expect, it } from "vitest";
import { installed } from "../../test-support/pmon.js";
import { GUEST_READY, compiledForGuest, guestRunning } from "../guest-support.js";

const [EVENTS, TRACES] = [500, 20];

// Linux patches the code that perf events and tracepoints hook into, while the other CPUs keep running it.
const SCRIPT = `
for cpu in 0 1 2; do taskset -c $cpu bash -c 'while :; do (:); done' & done
taskset -c 3 "$PROJECT/.cache/open-events" ${EVENTS} >opened.txt
tracing=/sys/kernel/tracing
for _ in $(seq ${TRACES}); do
  echo >$tracing/trace
  echo 1 >$tracing/events/msr/write_msr/enable; sleep 0.1; echo 0 >$tracing/events/msr/write_msr/enable
  grep -m 1 -o write_msr $tracing/trace
done >traced.txt
`;

describe.skipIf(!GUEST_READY || !installed("cc"))("a busy guest", () => {
  compiledForGuest("open-events");
  const { files } = guestRunning(SCRIPT);

  it("survives perf events and tracepoints that are turned on and off", () => {
    expect(files["opened.txt"]).toBe(`${EVENTS}\n`);
    expect(files["traced.txt"]).toBe("write_msr\n".repeat(TRACES));
  });
});
