import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { hostCan, pmonInProcess } from "../test-support/pmon.js";

it.skipIf(hostCan("Memory-controller counters"))(
  "without uncore counters, the model's validation is a second run that says so",
  async () => {
    const folder = folderWith({ "tiny.yaml": "steps: [{ measure: latency, to: 8KiB }]" });
    const { stdout } = await pmonInProcess(["run", join(folder, "tiny.yaml"), "--out", folder, "--also-model"]);
    expect(stdout).toMatch(
      /measured on this host: +\S+report.html\n.*\nReport, simulated \(\d+ pass, 3 consistent, 1 unsupported\): +\S+simulated\/report.html/,
    );
    const sources = ["run.json", "simulated/run.json"].map(
      (name) => JSON.parse(readFileSync(join(folder, name), "utf8")).source,
    );
    expect(sources).toEqual(["measured", "simulated"]);
  },
);
