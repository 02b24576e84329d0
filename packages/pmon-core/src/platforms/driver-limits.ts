// What Linux's Intel uncore driver would do to an event without saying so, though its format files allow it.
import { unique } from "../collections.js";
import { HostError, InputError } from "../errors.js";
import { CONFIG_WORDS, coveredBits, hex } from "../perf/bit-layout.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import type { FilterRule } from "./definition.js";
import type { DescribedBox } from "./pmus.js";

const FIXED_OR_FREE_RUNNING = 0xffn;

function isSet({ words, formats }: DescribedBox, field: string): boolean {
  const layout = formats[field];
  return layout !== undefined && CONFIG_WORDS.some((word) => (words[word] & coveredBits({ layout }, word)) !== 0n);
}

const isAmong = ({ words }: DescribedBox, events: readonly number[] = [], mask = 0xffff): boolean =>
  events.includes(Number(words.config & BigInt(mask)));

const rulesFor = (box: DescribedBox): FilterRule[] =>
  (box.design?.filterRules ?? []).filter(({ events, mask }) => isAmong(box, events, mask));

function checkFreeRunning({ source }: ResolvedEvent, { design, words, family }: DescribedBox): void {
  if (!design?.freeRunning) return;
  const [code, umask] = [words.config & 0xffn, Number((words.config >> 8n) & 0xffn)];
  if (code === FIXED_OR_FREE_RUNNING && (umask & 0xf) < (design.freeRunning[(umask >> 4) - 1] ?? 0)) return;
  throw new HostError(
    `Cannot count ${source}: Linux's ${family} driver has no such counter on this processor. \`pmon list events ${family}\` shows those that it has.`,
  );
}

/** Refuses an event that the driver would turn into another, and warns of one where only some kernels may. */
export function checkDriverKeeps(event: ResolvedEvent, box: DescribedBox): string[] {
  const { source, named } = event;
  const { design, words, family, formats } = box;
  if (isSet(box, "filter_tid") && "tid_en" in formats && !isSet(box, "tid_en"))
    throw new InputError(
      `${source} sets filter_tid without tid_en, so it would count the requests of all threads. Add tid_en=1.`,
    );
  if (!design) return [];
  checkFreeRunning(event, box);
  for (const word of CONFIG_WORDS) {
    const dropped = design.drops === undefined ? 0n : words[word] & coveredBits({ drops: design.drops }, word);
    if (dropped === 0n) continue;
    const remedy = named?.name === source ? "" : " Leave them out.";
    throw new HostError(
      `Cannot count ${source}: Linux's ${family} driver drops the bits ${hex(dropped)} of ${word}, and would count another event.${remedy}`,
    );
  }
  const written = rulesFor(box).flatMap(({ fields }) => fields);
  const ruled = unique((design.filterRules ?? []).flatMap(({ fields }) => fields));
  const lost = ruled.filter((field) => !written.includes(field) && isSet(box, field));
  if (lost.length > 0)
    throw new HostError(
      `Cannot count ${source}: Linux's ${family} driver does not write ${lost.join(" or ")} for this event and unit mask, so the count would ignore it. Leave it out.`,
    );
  const upper = (words.config >> 32n) << 32n;
  return design.writesLowHalf && upper !== 0n
    ? [
        `${source} may count another event: Linux's ${family} driver writes only 32 bits of the control register, at least up to 6.12, and so loses the bits ${hex(upper)}.`,
      ]
    : [];
}

/** The event as the user wrote it, with more of perf's terms. */
function withTerms(source: string, terms: string): string {
  return source.endsWith("/") ? `${source.slice(0, -1)},${terms}/` : `${source}:${terms.replaceAll(",", ":")}`;
}

/** Warns of a filter that an event depends on and that is not set, with the event to write in its place if there is one. */
export function unsetFilterWarnings({ source, named }: ResolvedEvent, box: DescribedBox): string[] {
  const { design, words, formats } = box;
  const unwritable = (filter: string): string =>
    `${source} depends on the filter ${filter}, which Linux's driver does not write for it, so its count may mean nothing.`;
  const overlooked = design?.filterRules?.find((rule) => isAmong(box, rule.overlooked, rule.mask));
  if (overlooked) return [unwritable(overlooked.fields.join(" and "))];
  const needed = rulesFor(box).flatMap(({ fields, example }) => (example ? { fields, example } : []));
  if (needed.length === 0) {
    if (named?.filter === undefined || (words.config1 | words.config2) !== 0n) return [];
    return design
      ? [unwritable(named.filter)]
      : [`${source} depends on the filter ${named.filter}, which is not set, so it may count nothing.`];
  }
  const unset = needed
    .filter(({ fields }) => fields.every((field) => field in formats) && !fields.some((field) => isSet(box, field)))
    .map(({ example }) => example);
  if (unset.length === 0) return [];
  const advised = withTerms(source, unset.map(([terms]) => terms).join());
  return [
    `${source} depends on a filter that is not set, so its count may mean nothing. For ${unset.map(([, selects]) => selects).join(" and ")}, write ${advised}`,
  ];
}
