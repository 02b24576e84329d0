// The live view in tmux, in an E5-2600 whose counters rise at known rates and which has a dead channel.
import { describe, expect, it } from "vitest";
import { installed } from "../../test-support/pmon.js";
import { emulatedRate } from "../../testbed/steady-counts.ts";
import { GUEST_READY, guestRunning } from "../guest-support.js";

// With the chase's own traffic, the made-up curves reach 150 ns at 4 GB/s, which is 2 GB/s for each socket.
const CHARACTERIZE = `
import { describeHost, inspectHost } from "@pmon-bench/hw-driver";
import { runOfThisHost } from "./test-support/runs.js";
const curve = [[0, 100], [4 - 64 / 150, 150], [5, 300]];
const run = runOfThisHost(describeHost(inspectHost()), { 0.2: curve, 1: curve });
console.log(JSON.stringify({ ...run, steps: run.steps.slice(1) }));
`;

const SCRIPT = `
mkdir /dev/pts; mount -t devpts none /dev/pts
export LC_ALL=C.UTF-8 TMUX_TMPDIR=/run SHELL=/bin/bash
env -C "$PROJECT" node --input-type=module >lab.json <<'END'${CHARACTERIZE}END
tmux new-session -d -x 120 -y 24 'pmon stat -I 5000 --run lab.json --latency 150 -- sleep 600; sleep 600'
for ((tries = 0; tries < 300; tries++)); do tmux capture-pane -p >wide.txt; grep -q '^─ [1-9][0-9]\\..* s' wide.txt && break; pause 1; done
tmux resize-window -x 44 -y 12; pause 11; tmux capture-pane -p >narrow.txt
tmux kill-server
`;

const gigabytes = (socket, channel) =>
  (64 * (emulatedRate(0x0304, socket, channel) + emulatedRate(0x0c04, socket, channel))) / 1e9;

describe.skipIf(!GUEST_READY || !installed("tmux"))("the live view in a guest", () => {
  const { files } = guestRunning(SCRIPT, { deadChannel: true });
  const about = (figure) => expect.toSatisfy((shown) => Math.abs(shown - figure) <= 0.01 + 0.05 * figure);

  it("draws each socket against its usable bandwidth, and each channel", () => {
    const screen = files["wide.txt"];
    console.log(screen, files["narrow.txt"]);
    const rates = [0, 1].map((socket) =>
      [0, 1, 2, 3].map((channel) => (socket === 1 && channel === 1 ? 0 : gigabytes(socket, channel))),
    );
    const figures = (pattern) => [...screen.matchAll(pattern)].map(([, figure]) => Number(figure));
    expect(screen).toContain("against the usable bandwidth within 150 ns");
    expect(figures(/^S\d .* ([\d.]+) of 2.00 GB\/s/gm)).toEqual(rates.map((own) => about(own.reduce((a, b) => a + b))));
    expect(figures(/imc_\d \S+ ([\d.]+)/g)).toEqual(rates.flat().map(about));
  });

  it("still shows the dead channel in a narrow terminal", () =>
    expect(files["narrow.txt"]).toMatch(/^S1 .*\n +channels [▁-█]·[▁-█]{2}$/m));
});
