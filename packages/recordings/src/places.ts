// Which socket each recorded counter belongs to, and which belong to no real box.
import { byName, cpumaskChoiceOf, groupBy, pmuFamily, unique } from "@pmon-bench/pmon-core";
import type { Series, Tally } from "./tally.js";

const numberIn = (place: string): number => Number(/\d+/.exec(place)?.[0]);

const familyOf = ({ source, box }: Series): string => (box === null ? (source?.pmu ?? "") : pmuFamily(box));

/** The PMU families whose counts perf lists under a CPU, node or socket that does not tell the box's own socket. */
function unplacedFamilies(all: readonly Series[]): string[] {
  return unique(all.map(familyOf)).filter((family) => {
    const counted = all.filter((series) => familyOf(series) === family && series.total > 0);
    const places = unique(counted.flatMap(({ place }) => /^(S|CPU|N)\d+/.exec(place)?.[0] ?? []));
    const choice = cpumaskChoiceOf(family);
    if (choice === "socket" || places.length === 0) return false;
    // A socket has several dies, so the dies' CPUs or nodes cannot be numbered off as sockets.
    if (choice === "die") return places.some((place) => !place.startsWith("S"));
    return choice === "any" || places.length === 1;
  });
}

/**
 * Each series' socket. Uncore counts that are listed under a CPU or a node belong to its socket, which the recording does
 * not name, so those places are taken to be the sockets in order.
 */
export function socketsOf(recorded: readonly Series[], { notes }: Tally): (series: Series) => number | null {
  const unplaced = unplacedFamilies(recorded);
  for (const family of unplaced)
    notes.add(
      `The CPU that reads a box of ${family} does not tell its socket, so the counts are summed over the server.`,
    );
  const all = recorded.filter((series) => !unplaced.includes(familyOf(series)));
  const isBusy = all.some(({ source, total }) => source && total > 0);
  const homes = unique(
    all.flatMap(({ source, place, total, seconds }) =>
      source && (total > 0 || (isBusy && seconds > 0)) && /^(CPU|N)\d/.test(place) ? place : [],
    ),
  ).sort(byName);
  const isKnown = homes.length > 1 || numberIn(homes[0] ?? "") === 0;
  if (homes.length > 1)
    notes.add(`The uncore counts under ${homes.join(", ")} are taken to be those of sockets 0 to ${homes.length - 1}.`);
  const spread = new Set(all.flatMap(({ event, place, total }) => (total > 0 && !homes.includes(place) ? event : [])));
  return (series) => {
    const { place, event } = series;
    if (unplaced.includes(familyOf(series))) return null;
    if (/^S\d/.test(place)) return numberIn(place);
    return isKnown && homes.includes(place) && !spread.has(event) ? homes.indexOf(place) : null;
  };
}

/**
 * Drops the zeros that some tools list under every CPU but the one that read the box. If most places count, a 0 is
 * real.
 */
export function withoutFillers(all: readonly Series[]): Series[] {
  const busy = new Set(all.flatMap(({ source, place, total }) => (source && total > 0 ? place : [])));
  const silent = unique(all.flatMap(({ source, place }) => (source && !busy.has(place) ? place : [])));
  const uncore = (series: Series): boolean => series.source !== undefined || series.box !== null;
  return all.filter(
    (series) =>
      busy.size === 0 ||
      !uncore(series) ||
      series.total > 0 ||
      (series.seconds > 0 && silent.length < busy.size) ||
      busy.has(series.place) ||
      !/^(CPU|N\d|S\d+-|host |thread )/.test(series.place),
  );
}

/**
 * Drops the boxes that never gave a usable value, where another box in the same place did. Tools list boxes that a
 * processor lacks, with nan or garbage for their counts.
 */
export function withoutDeadBoxes(all: readonly Series[], { notes }: Tally): Series[] {
  const busy = new Set(all.flatMap(({ box, place, total }) => (box !== null && total > 0 ? place : [])));
  const dead = new Set(
    [...groupBy(all, ({ source, event }) => source ?? event).values()].flatMap((kin) => {
      const counted = new Set(kin.flatMap(({ place, seconds }) => (seconds > 0 ? place : [])));
      return kin.filter(
        ({ box, place, seconds, wasOpened }) =>
          box !== null && seconds === 0 && !wasOpened && counted.has(place) && busy.has(place),
      );
    }),
  );
  if (dead.size > 0)
    notes.add(
      `${unique([...dead].map(({ box }) => box)).join(", ")}: no usable count, so the sums are of the other boxes. That is right for an absent or empty channel, and too low for one that holds memory.`,
    );
  return all.filter((series) => !dead.has(series));
}
