// A DIMM peak that the user gave, and that was not read from the host. Run files mark it in the text of its basis.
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
