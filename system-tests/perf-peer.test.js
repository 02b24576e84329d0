import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { hostCan, installed, pmonJson } from "../test-support/pmon.js";
import { near, perfRates, pmonRates } from "./perf-output.js";

const ready =
  installed("perf") && existsSync("/sys/bus/event_source/devices/msr/events/tsc") && hostCan("System-wide counting");

it.skipIf(!ready)("msr/tsc/ agrees with perf stat within 1% a second", () => {
  const perf = spawnSync("perf", "stat -a --per-socket -x ; -e msr/tsc/,duration_time sleep 20".split(" "), {
    encoding: "utf8",
  });
  const ours = pmonRates(pmonJson("stat", "-e", "msr/tsc/", "--", "sleep", "20"));
  console.log("msr/tsc/ a second: pmon", ours, "perf", perfRates(perf.stderr, "msr/tsc/"));
  expect(ours).toEqual(near(perfRates(perf.stderr, "msr/tsc/"), 0.01));
});
