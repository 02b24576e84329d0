// The testbed is pmon's oracle, so its own tables are checked against Intel's files, without any of pmon's code.
import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { referenceData } from "../test-support/files.js";
import { ROUTES } from "../testbed/line-totals.ts";
import { SERVERS, uncoreOf } from "../testbed/servers/index.ts";
import { trafficCounts } from "../testbed/traffic-counts.ts";

const PERFMON = referenceData("perfmon");
const FILES = { skx: "skylakex", icx: "icelakex", spr: "sapphirerapids", gnr: "graniterapids" };

// Millions of lines. Each route has a power of two, so no two sets of routes have the same sum.
const MILLIONS = {
  read: { "0 at 0": 1, "0 at 1": 2, "1 at 0": 4, "1 at 1": 8 },
  write: { "0 at 0": 16, "0 at 1": 32, "1 at 0": 64, "1 at 1": 128 },
};
const TOTALS = ROUTES.map((route) => ({
  route,
  lines: 1e6 * MILLIONS[route.direction][`${route.requester} at ${route.home}`],
}));

/** On socket 0. */
const EXPECTED_MILLIONS = {
  memory_bandwidth_read: 1 + 4,
  memory_bandwidth_write: 16 + 64,
  upi_data_transmit_bw: 4 + 32,
  upi_data_receive_bw: 2 + 64,
};

describe.skipIf(!PERFMON).each(Object.entries(FILES))("the testbed's %s", (platform, stem) => {
  const read = (folder, kind) =>
    JSON.parse(readFileSync(`${PERFMON}/${platform.toUpperCase()}/${folder}/${stem}_${kind}.json`, "utf8"));

  function count(name) {
    const { Unit, EventCode, UMask, UMaskExt } = read("events", "uncore").Events.find((e) => e.EventName === name);
    const control = BigInt(EventCode) | (BigInt(UMask) << 8n) | (BigInt(UMaskExt) << 32n);
    const countsOf = trafficCounts(SERVERS[platform].events, () => TOTALS);
    return uncoreOf(SERVERS[platform], 0, {})
      .boxes.filter(({ kind }) => kind === Unit.split(" ")[0].toLowerCase())
      .reduce((sum, box) => sum + countsOf(0, box)(control), 0);
  }

  it.each(Object.entries(EXPECTED_MILLIONS))("gives the true bytes by Intel's %s", (name, millions) => {
    const { Events, Formula } = read("metrics", "metrics").Metrics.find(({ MetricName }) => MetricName === name);
    const formula = new Function("DURATIONTIMEINSECONDS", ...Events.map(({ Alias }) => Alias), `return ${Formula}`);
    expect(formula(1, ...Events.map(({ Name }) => count(Name)))).toBeCloseTo(64 * millions, 2);
  });

  it("tells local from remote requests by Intel's unit masks", () =>
    expect(
      ["READS_LOCAL", "READS_REMOTE", "WRITES_LOCAL", "WRITES_REMOTE"].map((kind) => count(`UNC_CHA_REQUESTS.${kind}`)),
    ).toEqual([1e6, 4e6, 16e6, 64e6]));
});
