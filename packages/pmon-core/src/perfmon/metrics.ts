// Intel's metric files, in its own format and in perf's, rewritten in pmon's notation.
import { InputError } from "../errors.js";
import { SECONDS, SOCKETS } from "../formula/evaluate.js";
import { CORES_PER_SOCKET } from "../formula/look-up.js";
import { parseFormula } from "../formula/parse.js";
import type { NamedMetric } from "../metrics.js";
import { entriesIn, textIn } from "./events.js";
import { testOf } from "./tests.js";

const isUncore = (event: string): boolean => event.startsWith("UNC_");
const boxesOf = (event: string): string => `BOXES("${event}")`;
/** Intel takes one box's count, and the mean of all is steadier. */
const oneUnit = (event: string): string => `("${event}" / ${boxesOf(event)})`;
const boxesPerSocket = (event: string): string => `(${boxesOf(event)} / ${SOCKETS})`;

function metricOf(
  entry: Parameters<typeof textIn>[0],
  suffix: string,
  unit: string,
  rewrite: (caveats: Set<string>) => string,
): NamedMetric {
  const name = textIn(entry, "MetricName");
  const described = { name: name + suffix, description: textIn(entry, "BriefDescription"), unit, isPublished: true };
  const caveats = new Set<string>();
  try {
    const formula = rewrite(caveats);
    parseFormula(formula);
    return { ...described, formula, caveat: [...caveats].join(" ") || null, ...testOf(name, suffix, formula, unit) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const formula = textIn(entry, "Formula") || textIn(entry, "MetricExpr");
    return {
      ...described,
      formula,
      unsupported: `pmon cannot read its formula. ${error.message.split("\n")[0] ?? ""}`,
    };
  }
}

function constantOf(name: string, events: readonly string[]): string {
  const slices = events.find((event) => /^UNC_(C|CHA)_/.test(event));
  const known: Partial<Record<string, string>> = {
    DURATIONTIMEINSECONDS: SECONDS,
    DURATIONTIMEINMILLISECONDS: `(${SECONDS} * 1000)`,
    SOCKET_COUNT: SOCKETS,
    CORES_PER_SOCKET,
    CHAS_PER_SOCKET: slices && boxesPerSocket(slices),
  };
  const meaning = known[name.toUpperCase()] ?? (/^\d+$/.test(name) ? name : undefined);
  if (meaning === undefined) throw new InputError(`It uses "${name}".`);
  return meaning;
}

/** The metrics that use uncore events and no others. */
export function readPerfmonMetrics(document: unknown, file: string): NamedMetric[] {
  return entriesIn(document, "Metrics", file).flatMap((entry) => {
    const aliased = (key: string): Map<string, string> =>
      new Map(entriesIn(entry[key] ?? [], key, file).map((item) => [textIn(item, "Alias"), textIn(item, "Name")]));
    const [events, constants] = [aliased("Events"), aliased("Constants")];
    const plain = [...events.values()].map((event) => event.replace(":one_unit", ""));
    if (plain.length === 0 || !plain.every(isUncore)) return [];
    return metricOf(entry, "", textIn(entry, "UnitOfMeasure"), () =>
      textIn(entry, "Formula").replace(/(?<![\w.])([A-Za-z_]\w*)(\[0\])?/g, (_, alias: string, first?: string) => {
        const event = events.get(alias);
        if (event === undefined) return constantOf(constants.get(alias) ?? alias, plain);
        return first !== undefined || event.includes(":one_unit")
          ? oneUnit(event.replace(":one_unit", ""))
          : `"${event}"`;
      }),
    );
  });
}

/** The driver would silently ignore two of Intel's terms, so they are corrected. */
function modifierOf(term: string, caveats: Set<string>): string {
  const [key = "", value = "1"] = term.split("=");
  if (key === "filter_tid") {
    caveats.add(
      "As published it sets filter_tid without tid_en, so it would count the cores' requests too. pmon sets both.",
    );
    return `tid=${value}`;
  }
  if (key !== "config1" || !(Number(value) < 2 ** 32)) return term;
  caveats.add(
    "As published its filter lies 32 bits too low in config1, where the driver masks it off. pmon moves it up.",
  );
  return `filter1=${value}`;
}

const PERF_NAME = /(\w+)@([^@]+)@|source_count\(\s*([\w.]+)\s*\)|(?<![\w.])(#?[A-Za-z_][\w.]*)/g;
const PERF_CONSTANTS: Partial<Record<string, string>> = {
  duration_time: SECONDS,
  "#num_packages": SOCKETS,
  "#num_cores": `(${CORES_PER_SOCKET} * ${SOCKETS})`,
};

/** Their names end in `.perf`, since both formats use the same ones. */
export function readPerfFormatMetrics(document: unknown, file: string): NamedMetric[] {
  return entriesIn(document, "Metrics", file).flatMap((entry) => {
    const expression = textIn(entry, "MetricExpr").replaceAll("\\", "");
    const events = [...expression.matchAll(PERF_NAME)]
      .map(([, , inside, counted, word]) => inside ?? counted ?? word ?? "")
      .filter((name) => /^[A-Z]/.test(name));
    if (events.length === 0 || !events.every(isUncore)) return [];
    const [, scale = "1", unit = ""] = /^([\d.]+(?:e[+-]?\d+)?)?(.*)$/.exec(textIn(entry, "ScaleUnit")) ?? [];
    return metricOf(entry, ".perf", unit, (caveats) => {
      const formula = expression.replace(PERF_NAME, (whole, pmu?: string, inside?: string, counted?: string) => {
        if (counted !== undefined) return boxesPerSocket(counted);
        if (inside === undefined)
          return isUncore(whole) ? `"${whole}"` : (PERF_CONSTANTS[whole] ?? constantOf(whole, []));
        const [name = "", ...terms] = inside.split(",");
        const event = [name, ...terms.map((term) => modifierOf(term, caveats))].join(":");
        return /_\d+$/.test(pmu ?? "") ? oneUnit(event) : `"${event}"`;
      });
      return Number(scale) === 1 ? formula : `(${formula}) * ${scale}`;
    });
  });
}
