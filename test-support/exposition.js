/** Reads Prometheus's text format into values by series, such as `pmon_page_faults_total{socket="0"}`. */
export function parseExposition(text) {
  const lines = [...text.matchAll(/^(\w+(?:\{.*\})?) (\S+)$/gm)];
  return Object.fromEntries(lines.map(([, series, value]) => [series, Number(value)]));
}

/** The values of all series whose text matches. */
export function seriesLike(scrape, pattern) {
  return Object.fromEntries(Object.entries(scrape).filter(([series]) => pattern.test(series)));
}

/** The counters that are lower in the later of two scrapes. */
export function fallenCounters(earlier, later) {
  return Object.keys(seriesLike(earlier, /^\w+_total\b/)).filter((series) => later[series] < earlier[series]);
}
