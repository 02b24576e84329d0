import { LikwidTimeline } from "./likwid-timeline.js";
import { Likwid } from "./likwid.js";
import { PcmCsv } from "./pcm-csv.js";
import { PcmText } from "./pcm-text.js";
import { PerfCsv } from "./perf-csv.js";
import { PerfJson } from "./perf-json.js";
import { PerfText } from "./perf-text.js";
import { RawCsv } from "./raw-csv.js";
import type { Tally } from "../tally.js";
import type { Format, ImportSettings } from "../format.js";

interface FormatClass {
  /** How the format is listed to a user whose file is in none of them. */
  readonly description: string;
  new (tally: Tally, settings: ImportSettings): Format;
}

/** The first format that recognises a line reads the file, so the least specific ones come last. */
export const FORMATS: readonly FormatClass[] = [
  Likwid,
  LikwidTimeline,
  PcmCsv,
  PcmText,
  PerfJson,
  PerfText,
  PerfCsv,
  RawCsv,
];
