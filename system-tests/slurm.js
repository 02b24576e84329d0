// A real Slurm with two nodes on loopback, in a folder of its own.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, vi } from "vitest";
import { installed } from "../test-support/pmon.js";
import { freePorts } from "./free-ports.js";

export const SLURM_READY = process.getuid() === 0 && ["munged", "slurmctld", "slurmd", "sbatch"].every(installed);

function settings(folder, [controller, ...nodes]) {
  const host = hostname().split(".")[0];
  return `ClusterName=test
SlurmctldHost=${host}(127.0.0.1)
SlurmctldPort=${controller}
SlurmUser=root
AuthInfo=socket=${folder}/munge.socket
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SchedulerParameters=batch_sched_delay=0,sched_interval=1
StateSaveLocation=${folder}/state
SlurmctldPidFile=${folder}/controller.pid
SlurmdSpoolDir=${folder}/spool-%n
SlurmdPidFile=${folder}/%n.pid
${nodes.map((port, index) => `NodeName=n${index + 1} NodeHostname=${host} NodeAddr=127.0.0.1 Port=${port} CPUs=1`).join("\n")}
PartitionName=all Nodes=n[1-2] Default=YES
`;
}

/** Starts Slurm before a suite's tests. Its commands need the environment `env`. */
export function slurmRunning() {
  const env = { ...process.env };
  const daemons = [];
  let folder;
  const slurm = (program, ...args) => execFileSync(program, args, { env, encoding: "utf8", stdio: "pipe" }).trim();
  const start = (program, ...args) => daemons.push(spawn(program, args, { env, stdio: "ignore" }));
  const idle = () =>
    vi.waitFor(() => expect(slurm("sinfo", "-N", "-h", "-o", "%T")).toBe("idle\nidle"), {
      timeout: 90_000,
      interval: 500,
    });

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "pmon-slurm-"));
    chmodSync(folder, 0o755);
    env.SLURM_CONF = join(folder, "slurm.conf");
    writeFileSync(env.SLURM_CONF, settings(folder, await freePorts(3)));
    writeFileSync(join(folder, "munge.key"), randomBytes(128), { mode: 0o600 });
    const files = { socket: "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed" };
    start(
      "munged",
      "--foreground",
      "--force",
      ...Object.entries(files).map(([option, end]) => `--${option}=${folder}/munge.${end}`),
    );
    await vi.waitFor(() => slurm("munge", "--no-input", `--socket=${folder}/munge.socket`), 20_000);
    start("slurmctld", "-D");
    for (const node of ["n1", "n2"]) start("slurmd", "-D", "-N", node);
    await idle();
  }, 120_000);

  afterAll(async () => {
    for (const daemon of daemons.reverse())
      if (daemon.exitCode === null && daemon.kill("SIGKILL")) await once(daemon, "exit");
    rmSync(folder, { recursive: true, force: true });
  });
  return { env, slurm, idle };
}
