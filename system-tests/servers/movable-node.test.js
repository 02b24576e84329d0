import { describe, expect, it } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { STEPS, characterizedGuest } from "./characterize.js";

const nodesOf = ({ sampled }) => sampled.map(({ node }) => node);

describe.skipIf(!SERVERS_READY)("characterize beside a node of movable memory", () => {
  const { files, json } = characterizedGuest();

  it("all of node 2 is in ZONE_MOVABLE", () => {
    const zones = [...files["zoneinfo.txt"].matchAll(/^Node 2, zone +(\w+).*?present +(\d+)/gms)];
    expect(zones.filter(([, , pages]) => pages !== "0").map(([, zone]) => zone)).toEqual(["Movable"]);
  });

  it("finishes every step and every point", () => {
    const { steps } = json("run.json");
    expect(steps.map(({ type, failures }) => [type, failures])).toEqual(STEPS.map((type) => [type, undefined]));
    // These counters ignore the traffic, so formulas may fail.
    expect(files["run.txt"]).toMatch(/\n[01]\n$/);
  });

  it("measures the node's bandwidth and latency from both sockets", () => {
    const pairs = json("run.json").steps[STEPS.indexOf("numa")].pairs.filter(({ memory }) => memory === 2);
    expect(
      pairs.map(({ cpuNode, bandwidth, latency }) => [cpuNode, nodesOf(bandwidth.pages), nodesOf(latency.pages)]),
    ).toEqual([
      [0, [2], [2]],
      [1, [2], [2]],
    ]);
  });

  it("keeps the DMA buffer on the node, and moves the bytes that the block layer counts", () => {
    const { points } = json("run.json").steps[STEPS.lastIndexOf("dma")];
    const movable = points.filter(({ pages }) => nodesOf(pages).join() === "2");
    expect(movable).not.toEqual([]);
    for (const { pinning, samples, blockLayerBytes } of movable) {
      expect(pinning).toBe("per-request");
      expect(blockLayerBytes / samples.reduce((sum, { work }) => sum + work, 0)).toBeCloseTo(1, 2);
    }
  });
});
