// Made-up histories of the exporter's counters, in the forms that Prometheus gives them.

/** Monday 2026-06-01, at midnight UTC. */
export const START = 1_780_272_000;
export const DAY = 86_400;
export const READS = "pmon_dram_read_bytes_total";
export const WRITES = "pmon_dram_write_bytes_total";

/** Scrapes of a counter that gains `rateAt(seconds since START)` per second until the next scrape. */
export function scrapes(rateAt, { seconds = 3600, every = 15, offset = 0, first = 1e12, lateBy = () => 0 } = {}) {
  const samples = [];
  for (let index = 0, value = first; index * every <= seconds; index++) {
    samples.push([START + offset + index * every + lateBy(index), Math.round(value)]);
    value += every * (typeof rateAt === "number" ? rateAt : rateAt(index * every));
  }
  return samples;
}

/** Leaves out the samples between two times, in seconds since START. */
export const without = (samples, from, to) => samples.filter(([time]) => time <= START + from || time >= START + to);

/** What a range query makes of scrapes: each step has the newest sample of the last five minutes. */
export function stepped(samples, step, from = START, to = samples.at(-1)[0]) {
  const points = [];
  for (let time = from, index = -1; time <= to; time += step) {
    while (samples[index + 1]?.[0] <= time) index++;
    if (time - samples[index]?.[0] <= 300) points.push([time, samples[index][1]]);
  }
  return points;
}

export function series(name, samples, labels = {}) {
  return {
    metric: { __name__: name, instance: "db1:9327", job: "pmon", socket: "0", ...labels },
    values: samples.map(([time, value]) => [time, String(value)]),
  };
}

export const answer = (result, more = {}) =>
  JSON.stringify({ status: "success", data: { resultType: "matrix", result }, ...more });

/** The reads and writes of sockets whose traffic is three quarters reads. `shape` turns scrapes into what is saved. */
export function dramSeries(socketRates, options = {}, shape = (samples) => samples) {
  return [
    [READS, 0.75],
    [WRITES, 0.25],
  ].flatMap(([name, share]) =>
    socketRates.map((rate, socket) => {
      const samples = scrapes((time) => share * (typeof rate === "number" ? rate : rate(time)), options);
      return series(name, shape(samples, socket), { socket: String(socket), ...options.labels });
    }),
  );
}

/** Numbers between 0 and 1 that are the same in every run. */
export function seededRandom(seed) {
  let state = (seed * 2_654_435_761) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/** Four weeks in which the traffic is 20 GB/s on the first day, and 0.1 GB/s more on each of the next. */
export function weeksOfGrowth(shares = [0.5, 0.5]) {
  const rates = shares.map((share) => (time) => share * (20e9 + 1e8 * Math.floor(time / DAY)));
  return answer(dramSeries(rates, { seconds: 28 * DAY, every: 3600 }));
}
