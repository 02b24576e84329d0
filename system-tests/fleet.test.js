import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { PROJECT } from "../test-support/files.js";
import { PMON, installed, pmon } from "../test-support/pmon.js";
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

it.skipIf(!installed("ansible-playbook"))(
  "the playbook gathers the same folder over local connections, and does only what is missing",
  () => {
    const cwd = siteWith(
      { broken: 'echo "DIMM on fire" >&2; exit 3' },
      { hosts: "n1 ansible_connection=local\nn2 ansible_connection=local\n" },
    );
    const play = (second) => {
      const variables = {
        pmon_experiment: "small.yaml",
        pmon_out: "the fleet",
        pmon_program: `{{ '${second}' if inventory_hostname == 'n2' else '${PMON}' }}`,
      };
      const env = {
        ...process.env,
        PWD: cwd,
        LC_ALL: "C.UTF-8",
        ANSIBLE_HOME: cwd,
        ANSIBLE_LOCAL_TEMP: join(cwd, "tmp"),
        ANSIBLE_REMOTE_TEMP: join(cwd, "tmp"),
      };
      const { status, stdout, stderr } = spawnSync(
        "ansible-playbook",
        ["-i", "hosts", join(PROJECT, "fleet/playbook.yaml"), "-e", JSON.stringify(variables)],
        { cwd, env, encoding: "utf8" },
      );
      if (!existsSync(join(cwd, "the fleet/n1/run.json"))) throw new Error(stdout + stderr);
      return {
        status,
        ...JSON.parse(pmon(["report", "the fleet", "--json"], { cwd }).stdout),
        firstAt: statSync(join(cwd, "the fleet/n1/run.json")).mtimeMs,
      };
    };
    const failed = play(join(cwd, "broken"));
    expect(failed).toMatchObject({
      status: 2,
      groups: [{ servers: ["n1"] }],
      absent: [{ label: "n2", reason: "DIMM on fire" }],
    });
    expect(play(PMON)).toMatchObject({
      status: 0,
      groups: [{ servers: ["n1", "n2"] }],
      absent: [],
      firstAt: failed.firstAt,
    });
  },
);
