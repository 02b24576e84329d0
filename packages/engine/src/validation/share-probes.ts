// The blends of hits and misses that sweep the LLC miss ratio and the local share of misses.
import { CONTROL_TERM, type Expectation, PREFETCH_TERM, elementAt, sumOf } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";
import { type Amount, type Blend, type LookUps, type Part, blendProbe } from "./blend-probe.js";
import type { Chasing } from "./chases.js";
import type { Crossing } from "./crossings.js";
import type { Probe } from "./probe.js";
import type { Timing } from "./settings.js";

const percent = (share: number): string => `${Math.round(100 * share)}%`;
const part = (kind: Part["kind"], home: Part["home"], time: number, toOwn = false): Part[] =>
  time > 0 ? [{ kind, home, time, toOwn }] : [];

/** The range of part / (part + rest), and how far it moves if a prefetcher doubles either of them. */
function shareTerms(
  ofPart: readonly Amount[],
  ofRest: readonly Amount[],
  { isControl }: Blend,
  socket: number | null,
  { rules }: Machine,
): Expectation[] {
  const ratio = (above: keyof Amount, below: keyof Amount, weight = 1): number => {
    const some = weight * sumOf(ofPart, (amount) => amount[above]);
    return some === 0 ? 0 : some / (some + sumOf(ofRest, (amount) => amount[below]));
  };
  const [low, high, most] = [ratio("low", "high"), ratio("high", "low"), rules.adjacentLine ? 2 : 1];
  const prefetched = { low: ratio("low", "high", 1 / most) - low, nominal: 0, high: ratio("high", "low", most) - high };
  return [
    { socket, term: isControl ? CONTROL_TERM : "look-ups", low, nominal: ratio("nominal", "nominal"), high },
    { socket, term: PREFETCH_TERM, ...prefetched },
  ];
}

/** A miss takes several times as long as a hit, so these shares of the time spread the miss ratio about evenly. */
const MISS_TIMES = [0.8, 0, 1, 0.55, 0.93];

/** With `chasing.memory`, one blend has its misses in that remote memory. */
export function missRatioProbe(
  quantity: "llc.missRatio" | "llc.rfoMissRatio",
  chasing: Chasing,
  timing: Timing,
  machine: Machine,
): Probe {
  const toOwn = quantity === "llc.rfoMissRatio";
  const other = toOwn ? "read" : "RFO";
  const blend = (setting: string, missTime: number, hitsOwn = toOwn, missesOwn = toOwn): Blend => ({
    setting,
    parts: [...part("hits", "local", 1 - missTime, hitsOwn), ...part("misses", "local", missTime, missesOwn)],
    isControl: hitsOwn !== missesOwn,
  });
  const blends = [
    ...MISS_TIMES.map((time) => blend(`${percent(time)} of its time in misses`, time)),
    blend(`hits beside ${other} misses`, 0.5, toOwn, !toOwn),
    blend(`misses beside ${other} hits`, 0.85, !toOwn),
    ...(chasing.memory === undefined
      ? []
      : [{ setting: "remote misses", parts: part("misses", "remote", 1, toOwn), isControl: true }]),
  ];
  const { socket } = elementAt(chasing.cpus, 0);
  const expect = (lookUps: LookUps[], ofBlend: Blend): Record<string, Expectation[]> => {
    const covered = lookUps.filter((some) => some.toOwn === toOwn);
    const [misses, hits] = [covered.map((some) => some.misses), covered.map((some) => some.hits)];
    return { [quantity]: shareTerms(misses, hits, ofBlend, socket, machine) };
  };
  return blendProbe({ name: toOwn ? "RFO chase" : "read chase", blends, expect }, chasing, timing, machine);
}

const REMOTE_TIMES = [0.6, 0, 1, 0.35, 0.85];

/** A formula may count at the requester or at the home, so the sockets are summed. */
export function localShareProbe(crossing: Crossing, timing: Timing, machine: Machine): Probe {
  const besideHits = (home: Part["home"], hitsHome: Part["home"]): Blend => ({
    setting: `${home} misses beside ${hitsHome} hits`,
    parts: [...part("hits", hitsHome, 0.1), ...part("misses", home, 0.9)],
    isControl: true,
  });
  const blends = [
    ...REMOTE_TIMES.map((time) => ({
      setting: `${percent(time)} of its time in remote misses`,
      parts: [...part("misses", "local", 1 - time), ...part("misses", "remote", time)],
    })),
    besideHits("local", "remote"),
    besideHits("remote", "local"),
  ];
  const expect = (lookUps: LookUps[], blend: Blend): Record<string, Expectation[]> => {
    const missesTo = (home: Part["home"]): Amount[] =>
      lookUps.flatMap((some) => (some.home === home ? some.misses : []));
    return {
      "miss.localShare": shareTerms(missesTo("local"), missesTo("remote"), blend, null, machine),
      "miss.remoteShare": shareTerms(missesTo("remote"), missesTo("local"), blend, null, machine),
    };
  };
  return blendProbe({ name: "two-socket chase", blends, expect }, crossing, timing, machine);
}
