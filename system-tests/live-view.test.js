// `pmon stat -I` in tmux, which is a real terminal.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../test-support/files.js";
import { PMON, hostCan, installed } from "../test-support/pmon.js";

/** Counts a job that prints 30 lines, and 30 more once the file `go` exists. It never ends by itself. */
function terminalRunning(flags, ending = "") {
  const job = "seq 30; until [ -e go ]; do sleep 0.1; done; seq 31 60; sleep 600";
  const folder = folderWith({ "job.sh": job });
  const env = { ...process.env, LC_ALL: "C.UTF-8" };
  const tmux = (...args) =>
    execFileSync("tmux", ["-S", join(folder, "socket"), "-f", "/dev/null", ...args], { env, encoding: "utf8" });
  tmux("new-session", "-d", "-x", "100", "-y", "20", "-c", folder, "bash --norc");
  onTestFinished(() => void tmux("kill-server"));
  tmux("send-keys", `${PMON} stat -I 100 -e page-faults ${flags} -- sh job.sh${ending}`, "Enter");
  const lines = (...more) =>
    tmux("capture-pane", "-p", ...more)
      .trimEnd()
      .split("\n");
  const until = (check) => vi.waitFor(() => check(lines()), { timeout: 120_000, interval: 100 });
  return { tmux, lines, until, go: () => writeFileSync(join(folder, "go"), "") };
}

const hasPanel = (columns) => (screen) => {
  expect(screen.slice(-2)).toEqual([
    expect.stringMatching(/^─ [\d.]+ s /),
    expect.stringMatching(/^page-faults [■·]+ +[\d,.]+\/s$/),
  ]);
  expect(screen.slice(-2).map(({ length }) => length)).toEqual([columns, columns]);
};
const hasNoPanel = (screen) => expect(screen.join("")).not.toMatch(/[■·─]/);

describe.skipIf(!installed("tmux") || !hostCan("Software events"))("on a terminal", () => {
  it("the bars stay below the command's output at any width, and leave the terminal as it was", async () => {
    const { tmux, lines, until, go } = terminalRunning("");
    await until(hasPanel(100));
    go();
    await until((screen) => expect(screen).toContain("60"));
    await until(hasPanel(100));
    expect(lines("-S", "-").filter((line) => /^\d+$/.test(line))).toEqual(
      Array.from({ length: 60 }, (_, at) => `${at + 1}`),
    );

    tmux("resize-window", "-x", "40", "-y", "20");
    await until(hasPanel(40));
    const region = () => tmux("display-message", "-p", "#{scroll_region_lower}").trim();
    expect(region()).toBe("17");
    tmux("send-keys", "C-z");
    await until((screen) => expect(screen.join("")).toContain("Stopped"));
    await until(hasNoPanel);
    expect(region()).toBe("19");
    tmux("send-keys", "fg", "Enter");
    await until(hasPanel(40));

    tmux("send-keys", "C-c");
    await until((screen) => expect(screen.join("")).toContain("exit code 130"));
    hasNoPanel(lines());
    expect(region()).toBe("19");
  });

  it.each([
    ["--no-live", ""],
    ["", " &"],
  ])("with '%s%s' it prints a line for each interval", async (flags, ending) => {
    const { until } = terminalRunning(flags, ending);
    await until((screen) =>
      expect(screen.filter((line) => /^ +\d+\.\d{3} {2}page-faults/.test(line)).length).toBeGreaterThan(3),
    );
  });
});
