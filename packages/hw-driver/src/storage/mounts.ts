import type { SystemFiles } from "../host/system-files.js";

export interface Mount {
  type: string;
  /** Such as /dev/sda1. */
  source: string;
}

const unescape = (text: string): string =>
  text.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** The mount that a real path lies on: the last of those with the longest mount point above it. */
export function mountOf(files: SystemFiles, path: string): Mount | undefined {
  const lines = files.text("proc/self/mountinfo")?.matchAll(/^(?:\S+ ){4}(\S+) .*? - (\S+) (\S*)/gm) ?? [];
  return [...lines]
    .map(([, point = "", type = "", source = ""]) => ({
      point: unescape(point).replace(/\/$/, ""),
      type,
      source: unescape(source),
    }))
    .filter(({ point }) => `${path}/`.startsWith(`${point}/`))
    .sort((a, b) => a.point.length - b.point.length)
    .at(-1);
}
