// The value of `pmon fleet --time`.
import { InputError, parseDuration, plural } from "@pmon-bench/pmon-core";

export interface TimeLimit {
  /** Whole minutes, which is how Slurm keeps a limit. Infinity is no limit. */
  minutes: number;
  warning?: string;
}

const NO_LIMIT = /^(-1|0+|infinite|unlimited)$/i;
const WITH_DAYS = /^(\d+)-(\d+)(?::(\d+)(?::(\d+))?)?$/;
const WITHOUT_DAYS = /^(?:(\d+):)?(\d+):(\d+)$/;
/** Slurm counts a limit's seconds in 32 bits with a sign. */
const LONGEST_SECONDS = 2 ** 31 - 60;

function sbatchSeconds(text: string): number | undefined {
  if (NO_LIMIT.test(text)) return 0;
  const withoutDays = WITHOUT_DAYS.exec(text);
  const parts = withoutDays ? ["0", ...withoutDays.slice(1)] : WITH_DAYS.exec(text)?.slice(1);
  if (!parts) return undefined;
  const [days = "0", hours = "0", minutes = "0", seconds = "0"] = parts;
  return ((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
}

/** Reads sbatch's forms and pmon's own. The two differ on a bare number, which here is seconds. */
export function parseTimeLimit(written: string): TimeLimit {
  const text = written.trim();
  let seconds: number;
  try {
    seconds = sbatchSeconds(text) ?? parseDuration(text);
  } catch {
    seconds = NaN;
  }
  if (!(seconds <= LONGEST_SECONDS))
    throw new InputError(
      `--time cannot be "${written}". Give a time such as 90s, 45m or 2h, or one of sbatch's forms: MM:SS, HH:MM:SS, D-HH, D-HH:MM, D-HH:MM:SS or unlimited.`,
    );
  if (seconds === 0) return { minutes: Infinity };
  const minutes = Math.ceil(seconds / 60);
  if (!/^[\d.]+$/.test(text)) return { minutes };
  return {
    minutes,
    warning: `--time ${text} means seconds here, so each job gets ${plural(minutes, "minute")}. Slurm would read minutes: write ${text}m for that, or ${text}s to keep this.`,
  };
}

export function timeOptionOf({ minutes }: TimeLimit): string {
  return `--time=${minutes === Infinity ? "UNLIMITED" : minutes}`;
}
