// What a recorded event counts, by its name or by its codes.
import {
  PLATFORMS,
  type Platform,
  PmonError,
  QUANTITIES,
  type ResolvedEvent,
  type Vocabulary,
  evaluate,
  groupBy,
  isPerfEvent,
  parseFormula,
  planCounting,
  pmuFamily,
  resolvePerfEvent,
  selectionOf,
  standInPmus,
  unique,
  vocabularyOfServer,
} from "@pmon-bench/pmon-core";
import { type SourcePart, sourcePartOf } from "./sources.js";

const keyOf = ({ boxes: [box] }: ResolvedEvent): string =>
  `${pmuFamily(box?.pmu ?? "")} ${String(box?.config)} ${String(box?.config1)}`;

/** Looks up a platform's event names, and the quantities that they count, by event code. */
class Codes {
  readonly names = new Map<string, string>();
  readonly shares = new Map<string, SourcePart>();
  readonly #vocabulary: Vocabulary;

  constructor(platform: Platform) {
    this.#vocabulary = vocabularyOfServer({ platform, pmus: standInPmus(platform) });
    if (platform.catalogue) {
      for (const event of platform.catalogue.events)
        this.names.set(`${event.box.pmu} ${selectionOf(event)} 0`, event.intelName ?? event.name);
      return;
    }
    for (const name of Object.keys(platform.events ?? {})) this.names.set(this.keyOf(name) ?? "", name);
    for (const { name, measures: quantity, unit } of this.#vocabulary.offered) {
      if (!quantity || QUANTITIES[quantity].unit !== "bytes" || unit !== undefined) continue;
      const { events, subjects } = planCounting({ events: [], metrics: [name], multiplex: true }, this.#vocabulary, []);
      const perfEvents = events.filter(isPerfEvent);
      const formula = parseFormula(subjects[0]?.formula ?? "");
      const [bytesEach, other] = unique(
        perfEvents.map((event) => evaluate(formula, (leaf) => Number(leaf === event.key))),
      );
      if (!bytesEach || other !== undefined) continue;
      const source = {
        quantity,
        bytesEach,
        parts: perfEvents.length,
        pmu: pmuFamily(perfEvents[0]?.boxes[0]?.pmu ?? ""),
      };
      for (const part of perfEvents.map(keyOf)) if (!this.shares.has(part)) this.shares.set(part, { source, part });
    }
  }

  keyOf(text: string): string | undefined {
    const { events, pmus } = this.#vocabulary;
    try {
      return keyOf(events?.resolve(text, pmus) ?? resolvePerfEvent(text, pmus));
    } catch (error) {
      if (error instanceof PmonError) return undefined;
      throw error;
    }
  }
}

const CODES = new WeakMap<Platform, Codes>();

function lookUpOn(platform: Platform, text: string): { name: string | undefined; share: SourcePart | undefined } {
  const codes = CODES.get(platform) ?? new Codes(platform);
  CODES.set(platform, codes);
  const key = codes.keyOf(text);
  if (key === undefined) return { name: undefined, share: undefined };
  const name = codes.names.get(key);
  return { name, share: sourcePartOf(name ?? "") ?? codes.shares.get(key) };
}

/** The second version of HiSilicon's DDR controller. The platform's codes are those of the first. */
const HAS_OTHER_CODES = /^hisi_sccl\d+_ddrc\d+_\d+$/;

/** Codes mean different things on different processors, so without a platform they may be `unclear`. */
export function identify(
  event: string,
  platform: Platform | undefined,
): { share?: SourcePart | undefined; assumed?: string | undefined; unclear?: boolean } {
  const [, pmu, terms = event.replace(/:[a-z]+$/i, "")] = /^([\w.*-]+)\/(.*)\/[a-z]*$/i.exec(event) ?? [];
  if (pmu === undefined || !terms.includes("=")) {
    const isPlain = pmu?.includes("imc_free_running") && /^(read|write|total)$/.test(terms);
    return { share: sourcePartOf(isPlain ? `data_${terms}` : terms) ?? (platform && lookUpOn(platform, terms).share) };
  }
  if (HAS_OTHER_CODES.test(pmu)) return {};
  const text = `${pmuFamily(pmu)}/${terms}/`;
  if (platform) return { share: lookUpOn(platform, text).share };
  const found = PLATFORMS.map((candidate) => lookUpOn(candidate, text)).filter(({ share }) => share);
  const [first] = found;
  if (first?.name === undefined || groupBy(found, ({ share }) => share?.source).size > 1)
    return { unclear: first !== undefined };
  return { share: first.share, assumed: first.name };
}
