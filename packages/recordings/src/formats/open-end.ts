// Nothing marks the end of a number, so one that ends a file without a line break may have lost digits.
import type { Notes } from "../notes.js";

export const IF_WHOLE = "If it is whole, end the file with a line break.";

/** Whether a last number has fewer digits than the one of its kind before it. */
export function seemsCut(last: string, before = ""): boolean {
  return last.length < before.length;
}

export function noteOpenEnd(notes: Notes, line: number, last: string, isUsed = true): void {
  notes.add(
    `The file ends within line ${line}, so its last count, ${last}, may be cut short. ${isUsed ? "It is used, so check it." : "It is taken as not counted."} ${IF_WHOLE}`,
  );
}
