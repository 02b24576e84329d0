import { describe, expect, it } from "vitest";
import { runFleet, siteWith } from "../fleet-support.js";
import { SLURM_READY, slurmRunning } from "../slurm.js";

describe.skipIf(!SLURM_READY)("on a real two-node Slurm", () => {
  const { env } = slurmRunning();

  // Slurm's shortest time limit is a minute.
  it("a job that runs out of time is listed", () => {
    const cwd = siteWith({ stuck: '[ "$SLURMD_NODENAME" = n2 ] && exec sleep 600' });
    expect(runFleet(env, cwd, "--pmon", "./stuck", "--time", "1m")).toMatchObject({
      status: 3,
      groups: [{ servers: ["n1"] }],
      absent: [{ label: "n2", reason: expect.stringContaining("Raise --time") }],
    });
  });
});
