// The value of --dimm-peak.
import { CHANNEL_BYTES, type Host, InputError, givenPeak, plural } from "@pmon-bench/pmon-core";
import { parseRate } from "./flags.js";

const FORM =
  "Give the populated channels of all sockets and their speed, such as 16xDDR5-4800, or a rate such as 614GB/s. Two DIMMs on one channel count once.";

/** The MT/s that each DDR generation spans, with room for overclocked and multiplexed modules. */
const SPEEDS: Record<string, readonly [number, number]> = {
  2: [400, 1200],
  3: [600, 3200],
  4: [1300, 5400],
  5: [2000, 17_600],
};
const ANY_SPEED = [200, 17_600] as const;
/** The speed grades that are no round number are multiples of this, such as 2133 and 2666 MT/s. */
const GRADE_STEP = 400 / 3;

/** A module's name rounds its MB/s, so PC4-21300 is DDR4-2666. */
function speedOfModule(megabytesPerSecond: number): number {
  const speed = megabytesPerSecond / CHANNEL_BYTES;
  return speed % 100 === 0 ? speed : Math.floor(Math.round(speed / GRADE_STEP) * GRADE_STEP + 0.01);
}

/** Reads `307GB/s`, or channels and their speed as in `16xDDR5-4800`, `16xPC5-38400` or `16xPC4-3200AA`. */
export function parseDimmPeak(text: string): NonNullable<Host["dimmPeak"]> {
  const refusal = (cause: string): InputError => new InputError(`--dimm-peak cannot be "${text}". ${cause}${FORM}`);
  if (/^[\d.\s]+[kmgt]i?b/i.test(text)) return givenPeak(parseRate(text));
  const [, channels, family = "", generation = "", digits, suffix = ""] =
    /^([1-9]\d{0,3})\s*[x×]\s*(?:([a-z]+)(\d?)[a-z]?[- ])?([1-9]\d{2,5})(?:\s*MT\/s|([a-z]{1,2}(?:-[\w-]+)?))?$/i.exec(
      text.trim(),
    ) ?? [];
  const isModule = /^pc$/i.test(family);
  if (channels === undefined || (suffix !== "" && !/^(pc|ddr)$/i.test(family))) throw refusal("");
  if (/^(lp|hbm|gddr)/i.test(family))
    throw refusal(`The channels of ${family.toUpperCase()} are not 64 bits wide, so only a rate will do for it. `);
  if (isModule && !(generation in SPEEDS)) throw refusal("A module's name needs its generation, as in PC5-38400. ");
  const [slowest, fastest] = SPEEDS[generation] ?? ANY_SPEED;
  // Catalogues name a module by its MB/s, and the labels of DDR4 and DDR5 by its MT/s. The two ranges never meet.
  const speed = isModule && Number(digits) > fastest ? speedOfModule(Number(digits)) : Number(digits);
  if (speed < slowest || speed > fastest)
    throw refusal(`No such memory runs at ${speed} MT/s. A module's MB/s belong in its name, as in PC5-38400. `);
  return givenPeak(
    Number(channels) * speed * 1e6 * CHANNEL_BYTES,
    `${plural(Number(channels), "channel")} at ${speed} MT/s`,
  );
}
