import { describe, expect, it } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { STEPS, characterizedGuest } from "./characterize.js";

// After the NUMA matrix, only the second DMA step uses node 2, and that is five steps later. A step is saved before it ends,
// so this waits for the one after the matrix.
const UNPLUG = `
until grep -qs '"type":"mixes"' /run/results/run.json; do pause 3; done
for state in /sys/devices/system/node/node2/memory[0-9]*/state; do echo offline >$state; done
`;

describe.skipIf(!SERVERS_READY)("characterize, while the movable node's memory goes offline", () => {
  const { files, json } = characterizedGuest(UNPLUG);

  it("loses only the points on that node, and finishes all other steps", () => {
    const { steps } = json("run.json");
    const failing = STEPS.lastIndexOf("dma");
    expect(steps.map(({ type, failures }) => [type, failures !== undefined])).toEqual(
      STEPS.map((type, index) => [type, index === failing]),
    );
    const { points, failures } = steps[failing];
    console.log(failures);
    expect(new Set(points.map(({ pages }) => pages.sampled[0].node))).toEqual(new Set([0, 1]));
    for (const failure of failures)
      expect(failure).toMatchObject({
        point: expect.stringMatching(/node 2$/),
        reason: expect.stringMatching(/node 2/),
      });
  });

  it("says so in the summary, the report and the exit code", () => {
    const [{ point }] = json("run.json").steps[STEPS.lastIndexOf("dma")].failures;
    expect(files["summary.txt"]).toContain(`Failed (dma, ${point})`);
    expect(files["report.html"]).toContain(point);
    expect(files["run.txt"]).toMatch(/\n3\n$/);
  });
});
