// What `date`, `ts` or the journal puts before a line.
import { unique } from "@pmon-bench/pmon-core";

const NAME = "[A-Z][a-z]{2}";
const ZONE = String.raw`(?:Z| ?[+-]\d\d:?\d\d| [+-]\d\d| [A-Z]{3,5})`;
const DATE = String.raw`(?:\d{1,4}[-/.](?:\d\d?|${NAME})[-/.]\d{1,4}[-T_ ,;]|(?:${NAME},? +)?(?:${NAME} +\d\d?,?|\d\d? ${NAME})(?: \d{4})? +)`;
/** Seconds or their fractions since 1970, or a date and time in digits alone. */
const DIGITS = String.raw`\d{10}(?:\.\d+)?|\d{13,19}|\d+(?:[-_T]\d+)+Z?`;

function stampWith(fraction: string): RegExp {
  const clock = String.raw`\d\d?:\d\d:\d\d(?:${fraction})?(?: [AP]M)?`;
  const yearLast = String.raw`(?:${NAME} +){1,2}\d\d? (?:${NAME} )?${clock}${ZONE} \d{4}`;
  return new RegExp(
    String.raw`^\s*\[?(?:${yearLast}|${DATE}?${clock}${ZONE}?|${DIGITS})\]?(?: \S+ \S+\[\d+\])?:?[\s,;|]`,
  );
}

/** Digits between the seconds and another comma are more likely a field of CSV than a fraction, so that is tried first. */
const STAMPS = [String.raw`\.\d+|,\d+(?![\d,.])`, String.raw`,\d+`].map(stampWith);

/** The ways to read the rest of a line that begins with a date or a time of day, with the likeliest first. */
export function afterWallClock(line: string): string[] {
  return unique(STAMPS.flatMap((pattern) => pattern.exec(line)?.[0] ?? [])).map((stamp) => line.slice(stamp.length));
}

/** perf names a thread `command-1234`, and a date may end in the same way. */
export function looksLikeDate(field: string): boolean {
  return /^[\d\W_T]+$|\d:\d\d:\d\d|\b(Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)\b/.test(field);
}
