// Slurm's own commands. None goes through a shell.
import { spawnSync } from "node:child_process";
import { HostError, InputError, MiB, errorCode, errorMessage, groupBy } from "@pmon-bench/pmon-core";

export interface Node {
  name: string;
  partition: string;
  /** Why it can run no job now. */
  obstacle: string | undefined;
  /** It is in a reservation that the jobs do not name, so its job may wait until that ends. */
  isReserved: boolean;
}

export interface Job {
  id: string;
  node: string;
  state: string;
  reason: string;
}

export interface Submission {
  name: string;
  node: string;
  logFile: string;
  /** A script that only runs its arguments, and those. */
  script: string;
  command: readonly string[];
  extra: readonly string[];
}

const ANSWER_MS = 120_000;
const UNUSABLE = /^(down|drain|fail|inval|unk|future)|\*$/i;
/** A busy node in a maintenance reservation shows as `allocated$` or `mixed$`. */
const IN_MAINTENANCE = /^maint|\$$/i;
/** sbatch takes any unambiguous beginning of an option's name. */
const RESERVATION = /^--res(e|er|erv|erva|ervat|ervati|ervatio|ervation)?(=.|$)/;
const LIVE = /^(PENDING|RUNNING|CONFIGURING|COMPLETING|SUSPENDED|REQUEUE|RESIZING|SIGNALING|STAGE_OUT|STOPPED)/;

function slurm(program: string, args: readonly string[]): string[] {
  const { error, status, stdout, stderr } = spawnSync(program, args, {
    encoding: "utf8",
    timeout: ANSWER_MS,
    maxBuffer: 64 * MiB,
  });
  if (errorCode(error) === "ENOENT")
    throw new HostError(
      `Cannot find Slurm's ${program}. Run this on a login node, or use the Ansible playbook in docs/fleet.md.`,
    );
  if (error ?? status !== 0) {
    const cause = error
      ? errorMessage(error)
      : stderr.trim().replaceAll(`${program}: error: `, "").replaceAll("\n", ". ");
    const remedy = /reservation/i.test(cause)
      ? ". Check with `scontrol show reservation` that it has this name, this node and this user."
      : "";
    throw new HostError(`${program} failed: ${cause}${remedy}`);
  }
  return stdout.split("\n").filter(Boolean);
}

/** No shell splits `--sbatch '--account ops'`, so the value is joined to its option. */
export function joinValue(option: string): string {
  return option.replace(/^(--[\w-]+)\s+/, "$1=").replace(/^(-\w)\s+/, "$1");
}

/** Whether sbatch would put jobs with these options in a reservation. */
export function namesReservation(options: readonly string[]): boolean {
  return Boolean(process.env.SBATCH_RESERVATION) || options.some((option) => RESERVATION.test(option));
}

function obstacleOf(state: string, reason: string, hasReservation: boolean): string | undefined {
  const fact = `Slurm has it as ${state}${reason === "none" ? "" : `: ${reason}`}.`;
  if (UNUSABLE.test(state)) return fact;
  return IN_MAINTENANCE.test(state) && !hasReservation
    ? `${fact} To run in its reservation, add --sbatch=--reservation=NAME; \`sinfo --reservation\` shows the name.`
    : undefined;
}

/** All of a partition's nodes, or those of a list such as `n[1-4],big7`. */
export function listNodes(list: string | undefined, partition: string | undefined, hasReservation: boolean): Node[] {
  const rows = slurm("sinfo", [
    "--Node",
    "--noheader",
    "--all",
    "--format=%N|%P|%T|%E",
    ...(partition === undefined ? [] : [`--partition=${partition}`]),
  ]).map((line) => line.split("|"));
  const known = new Map(
    [...groupBy(rows, ([name = ""]) => name)].map(([name, partitionRows]) => {
      const [, home = "", state = "", ...reason] =
        partitionRows.find((row) => row[1]?.endsWith("*")) ?? partitionRows[0];
      const obstacle = obstacleOf(state, reason.join("|"), hasReservation);
      const isReserved = !hasReservation && /^reserved/i.test(state);
      return [name, { name, partition: home.replace(/\*$/, ""), obstacle, isReserved }];
    }),
  );
  if (known.size === 0)
    throw new InputError(
      `Slurm has no nodes${partition === undefined ? "" : ` in the partition "${partition}"`}. \`sinfo\` shows the choices.`,
    );
  if (list === undefined) return [...known.values()];
  return [...new Set(list.startsWith("-") ? [list] : slurm("scontrol", ["show", "hostnames", list]))].map((name) => {
    const node = known.get(name);
    if (!node)
      throw new InputError(
        `Slurm has no node "${name}"${partition === undefined ? "" : ` in ${partition}`}. \`sinfo --Node\` shows the choices.`,
      );
    return node;
  });
}

export function optionsOf({ name, node, logFile, extra }: Submission): string[] {
  return [
    `--job-name=${name}`,
    `--nodelist=${node}`,
    `--output=${logFile.replaceAll("%", "%%")}`,
    "--nodes=1",
    "--exclusive",
    "--mem=0",
    "--no-requeue",
    // The scratch file for DMA goes in the current folder, which should be on the node's own drive.
    "--chdir=/var/tmp",
    ...extra,
  ];
}

/** Throws if Slurm would refuse the job. It queues nothing. */
export function testSubmission(job: Submission): void {
  slurm("sbatch", ["--test-only", ...optionsOf(job), "--wrap=true"]);
}

export function submit(job: Submission): string {
  const [answer = ""] = slurm("sbatch", ["--parsable", ...optionsOf(job), job.script, ...job.command]);
  return answer.split(";")[0] ?? "";
}

/** This user's jobs of that name. Slurm forgets finished ones after a few minutes. */
export function listJobs(name: string): Job[] {
  return slurm("squeue", [
    "--noheader",
    "--all",
    "--states=all",
    `--user=${String(process.getuid?.())}`,
    `--name=${name}`,
    "--format=%i|%n|%T|%r",
  ]).map((line) => {
    const [id = "", node = "", state = "", reason = ""] = line.split("|");
    return { id, node, state, reason };
  });
}

export function isLive({ state }: Job): boolean {
  return LIVE.test(state);
}

export function cancel(ids: readonly string[]): void {
  if (ids.length > 0) slurm("scancel", ["--quiet", ...ids]);
}
