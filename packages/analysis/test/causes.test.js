import { expect, it } from "vitest";
import { causeOf } from "../src/verdict/causes.ts";

/** The cause of a slope on a socket whose iMC PMUs counted these amounts. */
function causeWith(amounts, slope, platform) {
  const counts = amounts.map((amount, box) => ({
    event: "reads",
    pmu: `uncore_imc_${box}`,
    socket: 0,
    count: `${amount}`,
    enabledNs: "1",
    runningNs: "1",
  }));
  const check = { quantity: "dram.read", metric: { formula: "reads" }, series: [{ samples: [{ counts }] }] };
  return causeOf(check, [{ socket: 0, control: false, verdict: "fail", fit: { slope } }], undefined, { platform });
}

const ICE_LAKE = [9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0];

it.each(["icx", null])("Ice Lake's unused slots get no blame, and a dead channel does (platform %s)", (platform) => {
  expect(causeWith(ICE_LAKE, 8 / 12, platform).kind).not.toBe("missing-boxes");
  expect(causeWith(ICE_LAKE.with(4, 0), 7 / 8, platform).text).toBe(
    "It sees 7 of 8 channels on socket 0. A dead counter: uncore_imc_4 counted nothing.",
  );
});

it("the same counts on a processor with twelve channels are dead counters", () => {
  expect(causeWith(ICE_LAKE, 8 / 12, "gnr").text).toMatch(/^It sees 8 of 12 channels/);
});
