// `pmon serve` with a characterisation, in a Skylake-SP whose counters follow its traffic.
import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { seriesLike } from "../../test-support/exposition.js";
import { installed } from "../../test-support/pmon.js";
import { SERVERS_READY, compiledForGuest, guestRunning } from "../guest-support.js";
import { near } from "../perf-output.js";
import { SERVE_FUNCTIONS, scrapesIn } from "./serve-support.js";

const [BUFFER_MIB, PASSES] = [32, 48];
const KNOWN_BYTES = PASSES * BUFFER_MIB * 2 ** 20;

// The platform's formula for writes is half of what it should be.
const PLATFORM = {
  name: "skx",
  extends: "skx",
  metrics: { "iMC.MEM_BW_WRITES": { formula: "UNC_M_CAS_COUNT.WR * 32", measures: "dram.write" } },
};
const EXPERIMENT = {
  steps: [
    { measure: "validation", quantities: ["dram.read", "dram.write"], size: "192MiB", budget: 600 },
    { measure: "loaded-latency", mixes: ["reads"], size: "192MiB", budget: 1, samples: 1, tuneSeconds: 0.01 },
  ],
};

const SCRIPT = `${SERVE_FUNCTIONS}
admit_nobody
echo '${JSON.stringify(PLATFORM)}' >platform.json; export PMON_PLATFORMS=$PWD/platform.json
echo '${JSON.stringify(EXPERIMENT)}' >lab.yaml
start_resident as_nobody
resident measure lab
as_nobody pmon serve --run lab.json 2>/run/log &
await_exporter

# The program stops before and after its passes, and goes on when it gets an answer.
mkfifo /run/control /run/ack
traffic() {
  local name=$1 node=$2 cpu=$3 meanwhile=$4
  env -C /run "$PROJECT/.cache/known-traffic" read $node ${1024 * BUFFER_MIB} ${PASSES} $cpu &
  { read <&3; scrape $name-before; eval "$meanwhile"; echo >&4; read <&3; scrape $name-after; echo >&4; } 3</run/control 4>/run/ack
  wait $!
}
scrape first
traffic local 0 0
# Linux reads socket 1's boxes on CPU 2, and moves them when that goes offline. They stand still during the move, for a time
# that depends on the emulator's speed, so the program waits for it.
traffic moved 1 3 'cpus 0 2'
cp /run/log log.txt
`;

describe.skipIf(!SERVERS_READY || !installed("promtool"))(
  "pmon serve in a guest whose counters follow its traffic",
  () => {
    compiledForGuest("known-traffic");
    const { files } = guestRunning(SCRIPT, { platform: "skx", traffic: true });
    const scrape = scrapesIn(files);
    const gain = (name, series) => scrape(`${name}-after`)[series] - scrape(`${name}-before`)[series];

    it("gives text that promtool finds no fault with", () => {
      const input = files["local-after.txt"];
      const { status, stdout, stderr } = spawnSync("promtool", ["check", "metrics"], { input });
      console.log(files["log.txt"], input);
      expect([status, `${stdout}${stderr}`]).toEqual([0, ""]);
    });

    it.each([
      ["on one socket", "local", 0],
      ["after the CPU that reads the boxes has gone offline", "moved", 1],
    ])("DRAM reads rise by the known traffic within 2%% %s", (title, name, socket) => {
      const [own, other] = [socket, 1 - socket].map((id) => gain(name, `pmon_dram_read_bytes_total{socket="${id}"}`));
      console.log(`${title}: exported over known ${own / KNOWN_BYTES}, and ${other / KNOWN_BYTES} on the other socket`);
      expect([own]).toEqual(near([KNOWN_BYTES], 0.02));
      expect(other).toBeLessThan(0.05 * KNOWN_BYTES);
      const channels = seriesLike(scrape(`${name}-after`), RegExp(`^pmon_dram_channel_read.*socket="${socket}"`));
      expect(Object.keys(channels).map((series) => gain(name, series))).toEqual(
        near(Array(6).fill(KNOWN_BYTES / 6), 0.02),
      );
    });

    it("withholds the formula that failed, and says so", () => {
      const all = scrape("local-after");
      expect(seriesLike(all, /^pmon_dram_(channel_)?(write_)?bytes/)).toEqual({});
      expect(all).toMatchObject({
        'pmon_formula_verdict{formula="iMC.MEM_BW_READS",quantity="dram.read",verdict="pass"}': 1,
        'pmon_formula_verdict{formula="iMC.MEM_BW_WRITES",quantity="dram.write",verdict="fail"}': 1,
        'pmon_formula_error_ratio{formula="iMC.MEM_BW_WRITES",quantity="dram.write"}': expect.closeTo(-0.5, 1),
      });
      expect(files["log.txt"]).toMatch(/dram\.write is withheld, as iMC\.MEM_BW_WRITES failed on this server/);
    });

    it("exports each socket's usable bandwidth, and no latency for a load that it cannot count", () => {
      const all = scrape("local-after");
      expect(Object.values(seriesLike(all, /^pmon_dram_usable_bytes/)).map(Math.sign)).toEqual([1, 1]);
      expect(seriesLike(all, /^pmon_expected_latency/)).toEqual({});
    });

    it("exports the running share of the events that Linux multiplexes", () => {
      const shares = scrape("local-after");
      expect(shares['pmon_running_ratio{metric="dram.read",socket="0"}']).toBe(1);
      expect(shares['pmon_running_ratio{metric="remote.read",socket="0"}']).toBeLessThan(0.9);
    });
  },
);
