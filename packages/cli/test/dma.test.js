import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, readdirSync, readlinkSync, statSync, statfsSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { PMON, hasDrive, installed, jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";

const MiB = 2 ** 20;
const TMPFS = 0x01021994;
const ON_DRIVE = "/var/tmp";
const onDrive = (files) => folderWith(files, ON_DRIVE);

/** A process's open files in a folder, with their open flags. */
function openIn(pid, folder) {
  return readdirSync(`/proc/${pid}/fd`).flatMap((fd) => {
    const target = readlinkSync(`/proc/${pid}/fd/${fd}`);
    const flags = parseInt(/flags:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/fdinfo/${fd}`, "utf8"))[1], 8);
    return target.startsWith(`${folder}/`) ? { target, writable: (flags & 3) !== 0 } : [];
  });
}

/** Looks at a transfer that is under way, and kills it. */
async function caughtInTheAct(kernel, path, folder) {
  const child = spawn(PMON, ["bench", kernel, "--path", path, "--size", "4MiB", "--seconds", "60"]);
  const closed = once(child, "close");
  try {
    return await vi.waitFor(
      () => {
        const moved = /^read_bytes: (\d+)\nwrite_bytes: (\d+)/m.exec(readFileSync(`/proc/${child.pid}/io`, "utf8"));
        const open = openIn(child.pid, folder);
        expect(open.length > 0 && Number(moved[1]) + Number(moved[2]) > 16 * MiB).toBe(true);
        return { open, names: readdirSync(folder) };
      },
      { timeout: 60_000 },
    );
  } finally {
    child.kill("SIGKILL");
    await closed;
  }
}

describe.skipIf(!(await hasDrive(ON_DRIVE)))("on this host's drive", () => {
  it.each(["dma-to-host", "dma-from-host"])("the block layer sees every byte of %s", async (kernel) => {
    const small = ["--size", "8MiB", "--block-size", "64k", "--seconds", "0.2"];
    const result = await jsonInProcess(["bench", kernel, "--path", onDrive(), ...small]);
    // Other programs may add to the drive's count, but nothing can take from it.
    expect(result.blockLayerBytes).toBeGreaterThanOrEqual(result.bytes);
    expect(result.iops * 65_536).toBeCloseTo(result.bytesPerSecond);
    expect(Object.values(result.latencyNs)).toEqual(Object.values(result.latencyNs).toSorted((a, b) => a - b));
  });

  it("the scratch file never has a name, so SIGKILL leaves nothing", async () => {
    const folder = onDrive();
    expect(await caughtInTheAct("dma-from-host", folder, folder)).toEqual({
      open: [{ target: expect.stringMatching(/\(deleted\)$/), writable: true }],
      names: [],
    });
    expect(readdirSync(folder)).toEqual([]);
  });

  it("an existing file is opened only for reading, and is refused for writing", async () => {
    const content = randomBytes(4 * MiB);
    const folder = onDrive({ mine: content });
    const path = join(folder, "mine");
    const { mtimeMs } = statSync(path);
    expect((await caughtInTheAct("dma-to-host", path, folder)).open).toEqual([{ target: path, writable: false }]);
    expect(await pmonInProcess(["bench", "dma-from-host", "--path", path])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("never writes to an existing file"),
    });
    expect([readFileSync(path).equals(content), statSync(path).mtimeMs]).toEqual([true, mtimeMs]);
  });

  it("a file with a hole is refused, unless only the part before it is read", async () => {
    const path = join(onDrive({ sparse: randomBytes(MiB) }), "sparse");
    truncateSync(path, 3 * MiB);
    expect(await pmonInProcess(["bench", "dma-to-host", "--path", path])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("2 MiB of holes"),
    });
    expect(
      (await jsonInProcess(["bench", "dma-to-host", "--path", path, "--size", "1MiB", "--seconds", "0.02"])).sizeBytes,
    ).toBe(MiB);
  });

  it.skipIf(!installed("fallocate"))("a file that was allocated and never written is refused", async () => {
    const path = join(onDrive(), "reserved");
    execFileSync("fallocate", ["-l", "2MiB", path]);
    expect(await pmonInProcess(["bench", "dma-to-host", "--path", path])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("unwritten extents"),
    });
  });

  it("a scratch file that cannot be had is a clear error", async () => {
    expect(await pmonInProcess(["bench", "dma-to-host", "--path", onDrive(), "--size", "900TB"])).toMatchObject({
      status: 3,
      stderr: expect.stringMatching(/disk is too full.*Free some space/),
    });
    const cwd = onDrive({ "big.yaml": "steps: [{ measure: dma, size: 900TB }]" });
    expect(await pmonInProcess(["run", "big.yaml"], { cwd })).toMatchObject({
      status: 3,
      stderr: expect.stringContaining("disk is too full"),
    });
    const limited = spawnSync(
      "sh",
      ["-c", 'ulimit -f 64; exec "$0" bench dma-from-host --path "$1"', PMON, onDrive()],
      { encoding: "utf8" },
    );
    expect(limited).toMatchObject({ status: 3, stderr: expect.stringContaining("ulimit -f") });
  });
});

it.skipIf(statfsSync("/dev/shm").type !== TMPFS)("tmpfs is refused", async () => {
  expect(await pmonInProcess(["bench", "dma-to-host", "--path", "/dev/shm"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("lives in memory"),
  });
});
