// The emulated counters rise with the host's clock, so a delay in starting or reading them is an error in a rate.
// The windows are long enough for that error to stay near a tenth of the tolerance on a busy host.
import { valuesOfKernel } from "@pmon-bench/analysis";
import { describe, expect, it } from "vitest";
import { emulatedRate } from "../testbed/steady-counts.ts";
import { DRAM_RATES, GUEST_READY, PCI_EVENTS, channelRates, eventFlags, guestRunning } from "./guest-support.js";
import { near, perfRates, pmonRates } from "./perf-output.js";
import { germanLocale, itImports, record } from "./perf-recordings.js";

const ALIAS = "uncore_imc/cas_count_read/";
const PCI_FLAGS = eventFlags(Object.keys(PCI_EVENTS));

const SCRIPT = `
start_resident
perf stat -a --per-socket -x ';' -o alias.csv -e ${ALIAS},duration_time bash -c '
  resident pmon stat --json -e ${ALIAS} -- sleep 10 >alias.json
  resident pmon stat --json --per-box -m dram.write -- sleep 10 >boxes.json'

perf stat -a --per-socket -x ';' -o perf.csv ${eventFlags(Object.values(PCI_EVENTS))} -e duration_time sleep 15
resident pmon stat --json --backend perf ${PCI_FLAGS} -- sleep 15 >perf.json
resident pmon stat --json --backend direct ${PCI_FLAGS} -m dram.read,dram.write -- sleep 15 >direct.json

for backend in perf direct; do
  resident pmon stat --json --backend $backend -e POWER_CKE_CYCLES.RANKx -- sleep 10 >multiplexed-$backend.json
done
echo 'steps: [{ measure: counters, events: POWER_CKE_CYCLES.RANKx, size: 8MiB, threads: 1, seconds: 3, variant: avx-x1 }]' >passes.yaml
resident measure passes direct

${record("plain", "")}
${record("csv-intervals", "-x, -I 1000 --per-socket")}
`;

describe.skipIf(!GUEST_READY)("rates in an emulated two-socket E5-2600 under Linux's uncore driver", () => {
  germanLocale();
  const { files, json } = guestRunning(SCRIPT);

  it("stat agrees with perf stat within 2% on each socket", () => {
    const [pmon, perf] = [pmonRates(json("alias.json")), perfRates(files["alias.csv"], ALIAS)];
    console.log("MiB per second by socket: pmon", pmon, "perf", perf);
    expect(json("alias.json").values).toMatchObject([0, 1].map((socket) => ({ name: ALIAS, socket, unit: "MiB" })));
    expect(pmon).toEqual(near(perf, 0.02));
  });

  it("each channel's bytes are those that its device counted", () => {
    const expected = [0, 1].flatMap((socket) =>
      [0, 1, 2, 3].map((channel) => 64 * emulatedRate(0x0c04, socket, channel)),
    );
    expect(pmonRates(json("boxes.json"))).toEqual(near(expected, 0.02));
  });

  it("both backends and perf stat agree within 2% for all five PCI boxes on both sockets", () => {
    const perfStat = Object.values(PCI_EVENTS).flatMap((event) => perfRates(files["perf.csv"], event));
    const [perf, direct] = [pmonRates(json("perf.json")), pmonRates(json("direct.json")).slice(0, perfStat.length)];
    const worst = (rates) => Math.max(...rates.map((rate, index) => Math.abs(rate / perfStat[index] - 1)));
    console.log("Largest difference from perf stat: perf backend", worst(perf), "direct backend", worst(direct));
    expect(perfStat).toHaveLength(12);
    expect(perf).toEqual(near(perfStat, 0.02));
    expect(direct).toEqual(near(perfStat, 0.02));
    expect(direct).toEqual(near(perf, 0.02));
  });

  it("the direct backend's DRAM bandwidth is within 1% of what the devices counted", () =>
    expect(pmonRates(json("direct.json")).slice(-4)).toEqual(near(DRAM_RATES, 0.01)));

  const RANK_RATES = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((rank) => channelRates(0x83 + (0x100 << rank)));

  it.each(["perf", "direct"])("stat multiplexes eight events on four counters with the %s backend", (backend) => {
    const result = json(`multiplexed-${backend}.json`);
    expect(result.passes).toBe(2);
    for (const { runningShare } of result.values)
      expect(runningShare).toSatisfy((share) => share > 0.05 && share < 0.7);
    expect(pmonRates(result)).toEqual(near(RANK_RATES, 0.1));
  });

  it("a kernel gets a second pass for those events", () => {
    const [{ points, subjects }] = json("passes.json").steps;
    expect(points[0].passes).toHaveLength(2);
    expect(pmonRates(valuesOfKernel(points[0], subjects))).toEqual(near(RANK_RATES, 0.05));
  });

  it("perf writes decimal commas in German", () => expect(files["plain.de_DE.UTF-8"]).toMatch(/\d,\d\d MiB/));

  itImports(["plain", "csv-intervals"], files);
});
