// What a DIMM peak rests on. Run files have that only in the text of its basis.
import type { Host } from "./run-file/index.js";

type DimmPeak = NonNullable<Host["dimmPeak"]>;

const MARK = "as given";

/** `origin` is what the rate was worked out from, such as "16 channels at 4800 MT/s". */
export function givenPeak(bytesPerSecond: number, origin?: string): DimmPeak {
  return { bytesPerSecond, basis: origin === undefined ? MARK : `${origin}, ${MARK}` };
}

export function isGivenPeak(peak: DimmPeak | undefined): boolean {
  return peak?.basis.endsWith(MARK) ?? false;
}

/** The channels of all sockets and their speed, which every basis that has them names first. */
export function channelsOfPeak(peak: DimmPeak | undefined): { channels: number; megatransfers: number } | undefined {
  const [, channels, speed] = /^(\d+) channels? \D*([\d,]+) MT\/s/.exec(peak?.basis ?? "") ?? [];
  return speed === undefined
    ? undefined
    : { channels: Number(channels), megatransfers: Number(speed.replace(",", "")) };
}
