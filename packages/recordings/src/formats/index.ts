import type { FormatClass } from "../format.js";
import { LikwidTables } from "./likwid.js";
import { PcmCsv, PcmText } from "./pcm.js";
import { PerfCsv } from "./perf-csv.js";
import { PerfJson } from "./perf-json.js";
import { PerfText } from "./perf-text.js";
import { RawCsv } from "./raw-csv.js";

/** The first format that recognises a line reads the file, so the least specific ones come last. */
export const FORMATS: readonly FormatClass[] = [LikwidTables, PcmCsv, PcmText, PerfJson, PerfText, PerfCsv, RawCsv];
