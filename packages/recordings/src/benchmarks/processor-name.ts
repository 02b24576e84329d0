import type { Line } from "./tool-reader.js";

/** From lscpu, /proc/cpuinfo and LIKWID, whose CSV form has commas around the name. */
const NAME = /^(?:Model name|model name|CPU name) ?:(.*)/;
/** Many of dmidecode's records have a version. Only that of a processor is its name. */
const DMI_RECORD = /^Handle 0x\w+, DMI type/;
const DMI_PROCESSOR = /^Processor Information$/;
const DMI_VERSION = /^Version:(.*)/;
const PLACEHOLDER = /^(?:-?|not specified|unknown.*|to be filled.*|\d+)$/i;

export const PROCESSOR_LINES = [NAME, DMI_RECORD, DMI_PROCESSOR, DMI_VERSION];

/** Finds the processor's name in what was saved along with a benchmark's output. */
export class ProcessorName {
  readonly #lineByName = new Map<string, Line>();
  #isInDmiProcessor = false;

  take(line: Line): void {
    const { text } = line;
    const written = (NAME.exec(text) ?? (this.#isInDmiProcessor ? DMI_VERSION.exec(text) : null))?.[1];
    if (DMI_PROCESSOR.test(text)) this.#isInDmiProcessor = true;
    else if (DMI_RECORD.test(text) || DMI_VERSION.test(text)) this.#isInDmiProcessor = false;
    const name = written?.replace(/^[ ,]+/, "").replace(/[ ,]+$/, "") ?? "";
    if (!PLACEHOLDER.test(name) && !this.#lineByName.has(name)) this.#lineByName.set(name, line);
  }

  finish(): string | null {
    const names = [...this.#lineByName].filter(([, line]) => !line.mayBeCut).map(([name]) => name);
    return new Set(names.map((name) => name.toLowerCase())).size === 1 ? (names[0] ?? null) : null;
  }
}
