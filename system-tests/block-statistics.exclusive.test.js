// Block statistics count every process's I/O, so these tests need the drive to themselves.
import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../test-support/files.js";
import { hasDrive, hostCan } from "../test-support/pmon.js";
import { validate } from "@pmon-bench/library";

const ON_DRIVE = "/var/tmp";
const size = 64 * 2 ** 20;

it.skipIf(!(await hasDrive(ON_DRIVE)))(
  "the byte formula passes on block statistics or is inconclusive, and twice it fails",
  async () => {
    const formulas = { twice: { formula: "block.sectors_read * 1024", measures: "dma.toHost" } };
    const { verdicts } = await validate({ metrics: ["dma.toHost"], formulas, path: folderWith({}, ON_DRIVE), size });
    expect(verdicts).toMatchObject([
      { metric: "block.BYTES_READ", verdict: expect.stringMatching(/pass|inconclusive/), source: "measured" },
      { verdict: "fail" },
    ]);
  },
);

it.skipIf(!hostCan("Software events"))(
  "a neighbour that faults, computes and writes does not make a correct formula fail",
  async () => {
    const path = folderWith({}, ON_DRIVE);
    const program = 'for (;;) require("fs").writeFileSync("busy", Buffer.alloc(8 << 20, 1), { flush: true })';
    const neighbour = spawn(process.execPath, ["-e", program], { cwd: path, stdio: "ignore" });
    onTestFinished(() => neighbour.kill("SIGKILL"));
    await vi.waitFor(() => expect(readdirSync(path)).toEqual(["busy"]), 60_000);
    expect((await validate({ metrics: ["page.faults"], budget: 60 })).verdicts).toMatchObject([{ verdict: "pass" }]);
    const { verdicts } = await validate({
      metrics: ["dma.toHost", "dma.fromHost"],
      path,
      seconds: 0.1,
      size,
      budget: 0,
    });
    expect(verdicts.map(({ verdict }) => verdict === "fail")).toEqual([false, false]);
  },
);
