import { existsSync, readFileSync, readdirSync, readlinkSync } from "node:fs";
import { basename } from "node:path";

function isRunning(tid: string): boolean {
  try {
    const stat = readFileSync(`/proc/self/task/${tid}/stat`, "latin1");
    // The state follows the thread's name, which may itself hold brackets.
    return stat[stat.lastIndexOf(")") + 2] === "R";
  } catch {
    // It has ended since the folder was listed.
    return false;
  }
}

/** Whether any thread of this process is running or waiting for a CPU, apart from the calling one and those `ignored`. */
export function hasOtherRunningThread(ignored: ReadonlySet<number>): boolean {
  // Linux before 3.17 has no such link, and then this is taken to be the main thread.
  const callingTid = existsSync("/proc/thread-self")
    ? basename(readlinkSync("/proc/thread-self"))
    : String(process.pid);
  return readdirSync("/proc/self/task").some(
    (tid) => tid !== callingTid && !ignored.has(Number(tid)) && isRunning(tid),
  );
}
