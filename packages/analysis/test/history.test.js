import { expect, it } from "vitest";
import { DAY, START, seededRandom } from "../../../test-support/prometheus.js";
import { describeHistory, describeOutlook, outlookOf } from "../src/index.ts";
import { trendOf } from "../src/capacity/trend.ts";

const YEAR_DAYS = 365.25;
const exactly = (value) => ({ value: value * 1e9, low: value * 1e9, high: value * 1e9 });
const each = (days, rateOn) => Array.from({ length: days }, (_, day) => rateOn(day));

/** The trend of days whose 95th percentiles are `rates`, in GB/s. The first is a Monday. */
function trendThrough(rates, secondsOn = () => DAY) {
  const days = rates.map((rate, day) => ({
    start: START + day * DAY,
    seconds: secondsOn(day),
    server: [rate * 1e9],
    sockets: [],
  }));
  return trendOf({ dailyPercents: [95], days }, 95);
}

function outlookFor(rates, usable, demand = rates.toSorted((a, b) => a - b)[rates.length >> 1]) {
  return outlookOf({ trend: trendThrough(rates), end: START + rates.length * DAY, sockets: 0 }, demand * 1e9, usable);
}

it("dates the day on which the busiest weekday reaches the usable bandwidth, whatever one odd day did", () => {
  // 20 GB/s on 1 June and 0.1 more each day reach 29, 30 and 31 GB/s after 90, 100 and 110 days.
  const rates = each(28, (day) => (day === 9 ? 70 : 20 + 0.1 * day - (day % 7 > 4 ? 12 : 0)));
  expect(trendThrough(rates).line.bytesPerSecondPerYear.value / 1e9).toBeCloseTo(0.1 * YEAR_DAYS, 6);
  expect(outlookFor(rates, { value: 30e9, low: 29e9, high: 31e9 })).toMatchObject({
    status: "runs out",
    date: "2026-09-09",
    latest: "2026-09-19",
    daysOver: 1,
  });
});

it.each([0, 1, 2, 3, 4, 5, 6])("takes no weekly cycle for a trend, in phase %d", (phase) =>
  expect(trendThrough(each(24, (day) => 10 + 3 * ((day + phase) % 7))).direction).toBe("flat"),
);

it("leaves out the days that the history covers only in part", () => {
  const trend = trendThrough(
    each(23, (day) => (day < 2 ? 1 : 20)),
    (day) => (day < 2 ? DAY / 2 : DAY),
  );
  expect([trend.direction, trend.days.length]).toEqual(["flat", 21]);
});

it.each([
  ["too short", each(20, (day) => 20 + 0.1 * day), /too short a history/],
  ["no growth", each(28, () => 20), /no growth that can be told from the noise/],
  ["no growth", each(28, (day) => 25 - 0.1 * day), /no growth/],
  ["beyond horizon", each(28, (day) => 20 + 0.001 * day), /not within 10 years/],
  ["already exceeded", each(3, () => 31), /already exceeded/],
  ["already exceeded", each(28, (day) => 28 + 0.1 * day), /already exceeded/],
  ["already exceeded", each(90, (day) => (day < 87 ? 20 : 35)), /already exceeded/],
])("says %s instead of a date", (status, rates, text) => {
  const outlook = outlookFor(rates, exactly(30));
  expect(outlook.status).toBe(status);
  expect(outlook.date).toBeUndefined();
  expect(new Map(describeOutlook(outlook)).get("Headroom runs out")).toMatch(text);
});

it("tells of a recent step that the trend ignores, but not of one odd day", () => {
  const recentRise = (firstHighDay) => {
    const trend = trendThrough(each(30, (day) => (day < firstHighDay ? 10 : 28)));
    const history = { start: START, end: START + 30 * DAY, gaps: { count: 0 }, peak: 28e9, trend };
    return new Map(describeHistory(history)).get("Recent rise");
  };
  expect(recentRise(26)).toMatch(/^4 of the last 7 days .* up to 28 GB\/s/);
  expect(recentRise(29)).toBeUndefined();
});

/** 400 histories of 30 days, with a weekly cycle and noise of which a share `memory` lasts until the next day. */
function noisyTrends(perDay, memory) {
  const random = seededRandom(11);
  return each(400, () => {
    let noise = 0;
    return trendThrough(
      each(30, (day) => {
        noise = memory * noise + 2 * (random() + random() + random() - 1.5);
        return 30 + perDay * day - (day % 7 > 4 ? 10 : 0) + noise;
      }),
    );
  });
}

it.each([0, 0.7])("seldom sees growth in noise that has a memory of %d", (memory) =>
  expect(noisyTrends(0, memory).filter(({ direction }) => direction === "growing").length).toBeLessThan(0.05 * 400),
);

it("finds real growth in noise, with a range that holds the true slope", () => {
  const trends = noisyTrends(0.15, 0);
  const truth = 0.15e9 * YEAR_DAYS;
  const holds = ({ line }) => line.bytesPerSecondPerYear.low <= truth && truth <= line.bytesPerSecondPerYear.high;
  expect(trends.filter(({ direction }) => direction === "growing").length).toBeGreaterThan(0.9 * 400);
  expect(trends.filter(holds).length).toBeGreaterThan(0.93 * 400);
});
