import { join } from "node:path";
import { findPlatform } from "@pmon-bench/pmon-core";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { imported } from "./importing.js";

/** perf's CSV, from rows of `[place, count, event]`. */
function recording(rows, platform) {
  const lines = rows.map(([place, count, event]) => {
    const prefix = place === "" ? "" : place.startsWith("S") ? `${place};1;` : `${place};`;
    return `1.000000000;${prefix}${count};;${event};1000000000;100.00;;\n`;
  });
  return imported(join(folderWith({ "perf.csv": lines.join("") }), "perf.csv"), { platform: findPlatform(platform) });
}
const rowsOf = ({ values }, name) =>
  values.filter((row) => row.name === name).map(({ socket, value }) => [socket, value]);
const dies = (places, suffix = "0") =>
  places.map((place, index) => [place, 100 * (index + 1), `hisi_sccl${2 * index + 1}_ddrc${suffix}/flux_rd/`]);

it.each([
  ["the whole server", dies(["", "", "", ""]), [[null, 32_000]]],
  ["the second version's names", dies(["", ""], "0_1"), [[null, 9600]]],
  [
    "each socket",
    dies(["S0", "S0", "S1", "S1"]),
    [
      [0, 9600],
      [1, 22_400],
    ],
  ],
  ["four dies' CPUs, which are not four sockets", dies(["CPU0", "CPU24", "CPU48", "CPU72"]), [[null, 32_000]]],
])("sums Kunpeng's controllers at 32 bytes a count, for %s", async (_, rows, expected) => {
  const result = await recording(rows);
  expect(rowsOf(result, "dram.read")).toEqual(expected);
  expect(result.warned).toMatch(/unconfirmed.*32 bytes/);
});

it.each([
  [
    ["S0", "S1"],
    [
      [0, 6400],
      [1, 12_800],
    ],
  ],
  [["S0", "S0"], [[null, 19_200]]],
])("gives meshes under %j a socket only if they differ", async (places, expected) => {
  const rows = places.map((place, index) => [place, 100 * (index + 1), `arm_cmn_${index}/hnf_mc_reqs/`]);
  expect(rowsOf(await recording(rows), "dram.total")).toEqual(expected);
});

it("adds Yitian's read-modify-writes to its writes, on no socket", async () => {
  const rows = ["21000", "40021000"].flatMap((address) => [
    ["S1", 100, `ali_drw_${address}/hif_wr/`],
    ["S1", 10, `ali_drw_${address}/hif_rmw/`],
  ]);
  expect(rowsOf(await recording(rows), "dram.write")).toEqual([[null, 14_080]]);
});

it.each([
  ["cmn", "arm_cmn_0/type=0x5,eventid=0xd/", "dram.total", 6400],
  ["kunpeng", "hisi_sccl1_ddrc0/event=0x0/", "dram.write", 3200],
  // In the second version, event 0 counts cycles.
  ["kunpeng", "hisi_sccl1_ddrc0_0/event=0x0/", "dram.write", null],
])("on %s, reads the code %s", async (platform, event, quantity, bytes) => {
  expect((await recording([["", 100, event]], platform)).total(quantity)).toBe(bytes);
});

it.each([
  [[2, 5, 8, 11], undefined],
  [[0, 2, 5, 8, 11], "1 of 8 counters read zero"],
])("on Ice Lake with the silent slots %j, warns: %s", async (silent, warning) => {
  const rows = [...Array(12).keys()].map((slot) => [
    "",
    silent.includes(slot) ? 0 : 100,
    `uncore_imc_${slot}/cas_count_read/`,
  ]);
  expect(/\d+ of \d+ counters read zero/.exec((await recording(rows, "icx")).warned)?.[0]).toBe(warning);
});
