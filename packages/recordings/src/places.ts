// Which socket each recorded counter belongs to, and which belong to no real box.
import { byName, cpumaskChoiceOf, groupBy, pmuFamily, unique } from "@pmon-bench/pmon-core";
import type { Series, Tally } from "./tally.js";

const MOST_NAMED = 4;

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

/** The host or the socket that a place is part of, where its name tells. */
const ownerOf = (place: string): string | undefined => /^(host \S+|S\d+)/.exec(place)?.[0];

/** The places that count nothing, and have no value for a counter that counts elsewhere. */
function blankPlaces(known: readonly Series[], busy: ReadonlySet<string>): string[] {
  const counters = [...groupBy(known, ({ event, box }) => `${event} ${box ?? ""}`).values()];
  const counting = counters.filter((kin) => kin.some(({ total }) => total > 0)).flat();
  return unique(counting.flatMap(({ place, seconds }) => (seconds === 0 && !busy.has(place) ? place : [])));
}

/** A tool that fills in with blanks does so for all the other CPUs, which are many and are numbered in a row. */
function areFillers(blank: readonly string[], silent: readonly string[], busy: ReadonlySet<string>): boolean {
  const listed = new Set([...silent, ...busy]);
  const followsAnother = (place: string): boolean =>
    listed.has(place.replace(/\d+$/, (number) => String(Number(number) - 1)));
  return blank.length === silent.length && blank.length >= Math.max(2, busy.size) && blank.some(followsAnother);
}

/**
 * Drops the zeros and blanks that some tools list under every CPU but the one that read the box. If most places count,
 * a 0 is real. A host or socket that has only blanks stays, as not counted.
 */
export function withoutFillers(all: readonly Series[], { notes }: Tally): Series[] {
  const known = all.filter(({ source }) => source);
  const busy = new Set(known.flatMap(({ place, total }) => (total > 0 ? place : [])));
  const silent = unique(known.flatMap(({ place }) => (busy.has(place) ? [] : place)));
  const blank = blankPlaces(known, busy);
  const busyOwners = new Set([...busy].map(ownerOf));
  const lost = new Set(blank.filter((place) => ownerOf(place) !== undefined && !busyOwners.has(ownerOf(place))));
  const doubtful = blank.filter((place) => !lost.has(place) && /^(CPU|N\d|host |thread )/.test(place));
  if (doubtful.length > 0 && !areFillers(blank, silent, busy))
    notes.add(
      `${doubtful.slice(0, MOST_NAMED).join(", ")}${doubtful.length > MOST_NAMED ? " and others" : ""}: no usable uncore count. If that is where a socket was read, the sums lack that socket: record again.`,
    );
  const uncore = (series: Series): boolean => series.source !== undefined || series.box !== null;
  return all.filter(
    (series) =>
      busy.size === 0 ||
      !uncore(series) ||
      series.total > 0 ||
      (series.seconds > 0 && silent.length < busy.size) ||
      busy.has(series.place) ||
      lost.has(series.place) ||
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
