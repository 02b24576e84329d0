import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { PMON, hostCan, installed } from "../test-support/pmon.js";
import { near, perfRates, pmonRates } from "./perf-output.js";

const ready =
  installed("perf") && existsSync("/sys/bus/event_source/devices/msr/events/tsc") && hostCan("System-wide counting");

it.skipIf(!ready)("the rate of msr/tsc/ agrees with perf stat within 1%", () => {
  // perf runs pmon, so that both count over the same 20 seconds.
  const perf = "stat -a --per-socket -x ; -e msr/tsc/,duration_time".split(" ");
  const pmon = "stat --json -e msr/tsc/ -- sleep 20".split(" ");
  const { stdout, stderr } = spawnSync("perf", [...perf, PMON, ...pmon], { encoding: "utf8" });
  const [measured, expected] = [pmonRates(JSON.parse(stdout)), perfRates(stderr, "msr/tsc/")];
  console.log("msr/tsc/ per second: pmon", measured, "perf", expected);
  expect(measured).toEqual(near(expected, 0.01));
});
