/** Spaces, apostrophes, and whatever a legacy code page's no-break space was decoded as. */
const GROUP_MARKS = /[ '\u2019\u00a0\u202f\ufffd]/g;
const PLAIN = /^\d+(\.\d+)?(e[+-]?\d+)?$/i;

/**
 * A number in any locale, or NaN. Only a lone mark before three digits can be read in two ways: it groups thousands if
 * the tool prints this value as `whole` or with two decimals, and else it is the decimal mark.
 */
export function parseLocaleNumber(written: string, whole: boolean): number {
  const text = written.trim();
  const isGrouped = whole && /^[1-9]\d{0,2}[.,]\d{3}$/.test(text);
  if (!isGrouped && PLAIN.test(text)) return Number(text);
  const [, integer = "", mark, fraction = "", exponent = ""] = /^(.*?)(?:([.,])(\d+))?(e[+-]?\d+)?$/i.exec(text) ?? [];
  const groups = isGrouped || (mark !== undefined && integer.includes(mark));
  const digits = (groups ? integer + (mark ?? "") + fraction : integer).replace(GROUP_MARKS, ",");
  if (!/^(\d+|\d{1,3}([.,]\d{2,3})*[.,]\d{3})$/.test(digits)) return NaN;
  return Number(`${digits.replace(/[.,]/g, "")}.${groups ? "" : fraction}0${exponent}`);
}
