// What shows that lines were cut out of a recording whose intervals should be of one length.

/** The intervals of one recording differ by less than this factor, apart from the last. */
export const UNEVEN = 1.5;
/** A lone interval that ends later than this may as well be one line of many. */
export const LATE_SECONDS = 1.5;
/** Over this many periods, the drift of the stamps hides whether their number is whole. */
const MANY_PERIODS = 20;

/** Lines that were cut out leave a whole number of periods, which a tool that was held up seldom does. */
export function spansWholePeriods(seconds: number, period: number): boolean {
  const periods = seconds / period;
  return periods > MANY_PERIODS || (periods > UNEVEN && Math.abs(periods - Math.round(periods)) < 0.05);
}
