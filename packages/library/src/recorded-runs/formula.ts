// Formulas over the events that another tool recorded.
import {
  type CrossCheck,
  InputError,
  type Quantity,
  SECONDS,
  SOCKETS,
  boxesOf,
  eventInBoxes,
  formatTree,
  parseFormula,
  suggest,
} from "@pmon-bench/pmon-core";
import { plainName } from "@pmon-bench/recordings";

const MOST_LISTED = 20;

function recordedName(name: string, events: readonly string[]): string {
  const [found, ...others] = events.includes(name)
    ? [name]
    : events.filter((event) => plainName(event) === plainName(name));
  if (found !== undefined && others.length === 0) return found;
  const listed = events.slice(0, MOST_LISTED).join(", ") + (events.length > MOST_LISTED ? " and more" : "");
  throw new InputError(
    `The runs have no event "${name}". ${suggest(name, events)} A formula for --runs must name recorded events, which are summed over their boxes: ${listed}.`,
  );
}

/** The formula as a run file saves it. `events` are labels. */
export function overRecordedEvents(text: string, events: readonly string[]): string {
  return formatTree(parseFormula(text), (leaf) => {
    if (leaf.kind === "with")
      throw new InputError(
        `"${text}" uses with:, but recorded events were set up by the tool that counted them. Name them as they are.`,
      );
    if (leaf.name.toUpperCase() === SECONDS) return SECONDS;
    if (leaf.name.toUpperCase() === SOCKETS)
      throw new InputError(
        `"${text}" uses ${SOCKETS}, and recorded events are summed over all sockets. Write the number instead.`,
      );
    const counted = eventInBoxes(leaf.name);
    return counted === undefined ? recordedName(leaf.name, events) : boxesOf(recordedName(counted, events));
  });
}

/** Events for lines read and written: on the iMC, on the CHA, and on the HA, M2M or B2CMI. */
const DRAM_EVENTS = [
  [/^(unc_m_)?cas_count_rd$/, /^(unc_m_)?cas_count_wr$/],
  [/^(unc_cha_)?imc_reads_count_normal$/, /^(unc_cha_)?imc_writes_count_full$/],
  [/^(unc_(h|m2m|b2cmi)_)?imc_reads_(normal|all)$/, /^(unc_(h|m2m|b2cmi)_)?imc_writes_all$/],
] as const;

/** Those of the recorded events that are known to count a DRAM quantity. A cross-check takes at least two kinds of box. */
export function recordedCrossChecks(measures: Quantity, events: readonly string[]): CrossCheck[] {
  const found = DRAM_EVENTS.flatMap(([reads, writes]) => {
    const wanted = measures === "dram.read" ? [reads] : measures === "dram.write" ? [writes] : [reads, writes];
    const names = wanted.flatMap((pattern) => events.find((event) => pattern.test(plainName(event))) ?? []);
    if (names.length < wanted.length) return [];
    const name = names.join(" + ");
    return { name, formula: `(${names.map((event) => `"${event}"`).join(" + ")}) * 64`, measures, box: name };
  });
  return found.length > 1 ? found : [];
}
