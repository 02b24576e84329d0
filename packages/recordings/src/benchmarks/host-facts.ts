import { type Host, unique } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import type { Line } from "./tool-reader.js";

/** From lscpu, /proc/cpuinfo and LIKWID, whose CSV form has commas around the name. */
const NAME = /^(?:Model name|model name|CPU name) ?:(.*)/;
/** Many of dmidecode's records have a version. Only that of a processor is its name. */
const DMI_RECORD = /^Handle 0x\w+, DMI type/;
const DMI_PROCESSOR = /^Processor Information$/;
const DMI_VERSION = /^Version:(.*)/;
const PLACEHOLDER = /^(?:-?|not specified|unknown.*|to be filled.*|\d+)$/i;

/** From lscpu. The flag is also in /proc/cpuinfo. */
const COUNTS = { sockets: /^Socket\(s\) ?: ?(\d+)$/, coresPerSocket: /^Core\(s\) per socket ?: ?(\d+)$/ };
const GUEST = /^(?:Hypervisor vendor ?:|[Ff]lags ?:.* hypervisor\b)/;

export const HOST_LINES = [NAME, DMI_RECORD, DMI_PROCESSOR, DMI_VERSION, ...Object.values(COUNTS), GUEST];

export interface HostFacts {
  processor: string | null;
  virtual: boolean;
  stated: Host["stated"];
}

/** Finds a description of the server in what was saved along with a benchmark's output. */
export class HostFactsReader {
  readonly #counts: { key: keyof typeof COUNTS; value: number; line: Line }[] = [];
  #isVirtual = false;
  readonly #lineByName = new Map<string, Line>();
  #isInDmiProcessor = false;

  take(line: Line): void {
    const { text } = line;
    this.#isVirtual ||= GUEST.test(text);
    for (const key of Object.keys(COUNTS) as (keyof typeof COUNTS)[]) {
      const value = Number(COUNTS[key].exec(text)?.[1]);
      if (value > 0) this.#counts.push({ key, value, line });
    }
    const written = (NAME.exec(text) ?? (this.#isInDmiProcessor ? DMI_VERSION.exec(text) : null))?.[1];
    if (DMI_PROCESSOR.test(text)) this.#isInDmiProcessor = true;
    else if (DMI_RECORD.test(text) || DMI_VERSION.test(text)) this.#isInDmiProcessor = false;
    const name = written?.replace(/^[ ,]+/, "").replace(/[ ,]+$/, "") ?? "";
    if (!PLACEHOLDER.test(name) && !this.#lineByName.has(name)) this.#lineByName.set(name, line);
  }

  #countOf(wanted: keyof typeof COUNTS): number | undefined {
    const whole = this.#counts.filter(({ key, line }) => key === wanted && !line.mayBeCut);
    const [value, other] = unique(whole.map((count) => count.value));
    return other === undefined ? value : undefined;
  }

  finish(notes: Notes): HostFacts {
    const names = [...this.#lineByName].filter(([, line]) => !line.mayBeCut).map(([name]) => name);
    const isOfSeveral = unique(names.map((name) => name.toLowerCase())).length > 1;
    if (isOfSeveral)
      notes.add(
        `The file names several processors, so none is taken: ${names.slice(0, 3).join("; ")}. Import each server's output by itself.`,
      );
    const [sockets, coresPerSocket] = [this.#countOf("sockets"), this.#countOf("coresPerSocket")];
    return {
      processor: isOfSeveral ? null : (names[0] ?? null),
      virtual: this.#isVirtual,
      stated: (sockets ?? coresPerSocket) === undefined ? undefined : { sockets, coresPerSocket },
    };
  }
}
