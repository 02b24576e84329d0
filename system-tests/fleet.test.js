import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { PMON } from "../test-support/pmon.js";
import { parseTimeLimit } from "../packages/cli/dist/fleet/time-limit.js";
import { FLEET_ARGS, OUT, runFleet, siteWith } from "./fleet-support.js";
import { SLURM_READY, slurmRunning } from "./slurm.js";

const WAIT = { timeout: 90_000, interval: 300 };

describe.skipIf(!SLURM_READY)("on a real two-node Slurm", () => {
  const { env, slurm, idle } = slurmRunning();
  const fleet = (cwd, ...args) => runFleet(env, cwd, ...args);
  const running = () => slurm("squeue", "-h", "-t", "RUNNING", "-o", "%i").split("\n").filter(Boolean);

  it("a failed node is listed, the other's result is kept, and a second call runs only the failed node", () => {
    const cwd = siteWith({ flaky: '[ "$SLURMD_NODENAME" = n2 ] && echo "DIMM on fire" && exit 9' });
    expect(fleet(cwd, "--pmon", "./flaky")).toMatchObject({
      status: 3,
      groups: [{ servers: ["n1"] }],
      absent: [{ label: "n2", reason: expect.stringMatching(/FAILED.*DIMM on fire/) }],
    });
    expect(readFileSync(join(cwd, OUT, "report.html"), "utf8")).toContain("DIMM on fire");
    const first = statSync(join(cwd, OUT, "n1/run.json")).mtimeMs;

    expect(fleet(cwd)).toMatchObject({ status: 0, groups: [{ servers: ["n1", "n2"] }], absent: [] });
    expect(statSync(join(cwd, OUT, "n1/run.json")).mtimeMs).toBe(first);
    expect(readdirSync(join(cwd, OUT, "n2")).sort()).toEqual(["job.log", "report.html", "run.json"]);
    expect(readdirSync(cwd)).not.toContain("ran");
    expect(readFileSync(join(cwd, OUT, ".pmon-job.sh"), "utf8")).not.toMatch(/n1|n2|touch/);
    expect(slurm("scontrol", "show", "job", "--oneliner").match(/OverSubscribe=\w+/g)).toEqual(
      Array(3).fill("OverSubscribe=NO"),
    );
  });

  it("a node whose run has a hole is compared and called incomplete, and a second call fills the hole", () => {
    const small = `steps:
  - { measure: bandwidth, kernels: [load], threads: 1, size: 8MiB, seconds: 0.02, tuneSeconds: 0.01 }
  - { measure: dma, kernels: dma-from-host, blockSizes: 1MiB, size: 8MiB, seconds: 0.02, path: /var/tmp }
validate: false`;
    const cwd = siteWith({ limited: '[ "$SLURMD_NODENAME" = n2 ] && ulimit -f 4096' }, { "small.yaml": small });
    expect(fleet(cwd, "--pmon", "./limited")).toMatchObject({
      status: 3,
      groups: [{ servers: ["n1", "n2"] }],
      absent: [],
      incomplete: [{ label: "n2", failures: [{ measure: "dma", reason: expect.stringContaining("ulimit -f") }] }],
    });
    expect(fleet(cwd)).toMatchObject({ status: 0, incomplete: [], stderr: expect.stringContaining("1 with a result") });
  });

  it("a drained node is listed with Slurm's reason", async () => {
    slurm("scontrol", "update", "NodeName=n1", "State=DRAIN", "Reason=new fan");
    try {
      expect(fleet(siteWith())).toMatchObject({
        status: 3,
        groups: [{ servers: ["n2"] }],
        absent: [{ label: "n1", reason: expect.stringMatching(/drained: new fan/) }],
      });
    } finally {
      slurm("scontrol", "update", "NodeName=n1", "State=RESUME");
      await idle();
    }
  });

  it("--time gives the limit that sbatch itself makes of the same text", () => {
    const forms = [
      "90:30",
      "0:01",
      "01:00:00",
      "1:2:3",
      "30:00:00",
      "2-3",
      "1-0:30",
      "1-2:3:4",
      "0-0",
      "0",
      "-1",
      "INFINITE",
      "unlimited",
    ];
    const limitOf = (time) => {
      const id = slurm("sbatch", "--parsable", "--hold", "--job-name=limit", `--time=${time}`, "--wrap=true");
      return slurm("squeue", "-h", "-j", id, "-o", "%l");
    };
    try {
      for (const form of forms) {
        const { minutes } = parseTimeLimit(form);
        expect(limitOf(minutes === Infinity ? "UNLIMITED" : minutes), form).toBe(limitOf(form));
      }
    } finally {
      slurm("scancel", "--name=limit");
    }
  });

  it("nodes in maintenance run in their reservation, with the flags for pmon run, and a damaged run is done again", async () => {
    const reservation = ["ReservationName=burn", "StartTime=now", "Duration=120", "Users=root", "Flags=maint"];
    slurm("scontrol", "create", "reservation", ...reservation, "Nodes=n[1-2]");
    try {
      await vi.waitFor(() => expect(slurm("sinfo", "-h", "-o", "%T")).toBe("maint"), WAIT);
      const cwd = siteWith({}, { [`${OUT}/n2/run.json`]: '{"formatVersion":', [`${OUT}/n2/report.html`]: "old" });
      const problems = (...args) => fleet(cwd, "--dry-run", ...args).nodes.map(({ problem }) => problem);
      expect(problems()).toEqual(Array(2).fill(expect.stringContaining("--sbatch=--reservation=NAME")));
      expect(problems("--sbatch=--reservation=bunr")).toEqual(
        Array(2).fill(expect.stringMatching(/reservation is invalid/)),
      );
      expect(problems("--sbatch", "--reserv burn")).toEqual([null, null]);

      const flags = ["--dimm-peak", "16xPC5-38400", "--time", "01:00:00"];
      expect(runFleet({ ...env, SBATCH_RESERVATION: "burn" }, cwd, ...flags)).toMatchObject({
        status: 0,
        groups: [{ servers: ["n1", "n2"] }],
        stderr: expect.stringContaining("n2/run.json is not JSON"),
      });
      expect(JSON.parse(readFileSync(join(cwd, OUT, "n2/run.json"), "utf8")).host.dimmPeak.bytesPerSecond).toBe(
        614.4e9,
      );
    } finally {
      await vi.waitFor(() => slurm("scontrol", "delete", "ReservationName=burn"), WAIT);
      await idle();
    }
  });

  it("an unknown node name is refused, and is never run", () => {
    const cwd = siteWith();
    expect(fleet(cwd, "--nodes", "n1;touch ran")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("Slurm has no node"),
    });
    expect(existsSync(join(cwd, "ran"))).toBe(false);
  });

  it("jobs outlive SIGKILL and are taken over, and Ctrl-C cancels them", async () => {
    const cwd = siteWith({ slow: "exec sleep 300" });
    const start = () => spawn(PMON, [...FLEET_ARGS, "--pmon", "./slow"], { cwd, env });
    const killed = start();
    await vi.waitFor(() => expect(running()).toHaveLength(2), WAIT);
    const jobs = running();
    killed.kill("SIGKILL");
    await once(killed, "exit");

    const second = start();
    let progress = "";
    second.stderr.on("data", (chunk) => (progress += chunk));
    await vi.waitFor(() => expect(progress).toContain("2 running, 0 waiting"), WAIT);
    expect(slurm("squeue", "-h", "-o", "%i").split("\n")).toEqual(jobs);
    second.kill("SIGINT");
    expect(await once(second, "exit")).toEqual([null, "SIGINT"]);
    await idle();
  });
});
