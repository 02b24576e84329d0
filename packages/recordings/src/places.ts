// Which socket each recorded counter belongs to.
import { byName, unique } from "@pmon-bench/pmon-core";
import type { Series, Tally } from "./tally.js";

const numberIn = (place: string): number => Number(/\d+/.exec(place)?.[0]);

/**
 * Each series' socket. Uncore counts that are listed under a CPU or a node belong to its socket, which the recording does
 * not name, so those places are taken to be the sockets in order.
 */
export function socketsOf(all: readonly Series[], { notes }: Tally): (series: Series) => number | null {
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
  return ({ place, event }) => {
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
      !/^(CPU|N\d|S\d+-)/.test(series.place),
  );
}
