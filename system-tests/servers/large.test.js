import { describe, expect, it } from "vitest";
import { SERVERS_READY } from "../guest-support.js";
import { STEPS, characterizedGuest } from "./characterize.js";

const upTo = (count) => [...Array(count).keys()];
const sorted = (values) => [...new Set(values)].sort((a, b) => a - b);

// CPU n is on node n / 4, and nodes 0 to 3 are on socket 0.
describe.skipIf(!SERVERS_READY)("characterize on 32 CPUs and 8 nodes", () => {
  const { files, json } = characterizedGuest(":", { large: true });
  const step = (type) => json("run.json").steps[STEPS.indexOf(type)];

  it("finishes every step and every point", () => {
    const { steps } = json("run.json");
    expect(steps.map(({ type, failures }) => [type, failures])).toEqual(STEPS.map((type) => [type, undefined]));
    // These counters ignore the traffic, so formulas may fail.
    expect(files["run.txt"]).toMatch(/\n[01]\n$/);
    expect(files["report.html"]).toContain("</html>");
  });

  it("runs a kernel on all CPUs, with memory on all nodes", () => {
    const { cpus, samples, pages } = step("bandwidth").points.find((point) => point.cpus.length === 32);
    expect(cpus).toEqual(upTo(32));
    for (const threads of samples) expect(threads.filter(({ work }) => work > 0)).toHaveLength(32);
    expect(pages.sampled.map(({ node }) => node)).toEqual(upTo(8));
  });

  it("measures every node and every class of distance, on the right CPUs and pages", () => {
    const pairs = step("numa").pairs.filter(({ memory }) => memory !== "interleaved");
    expect(pairs.filter(({ cpuNode, memory }) => cpuNode === memory).map(({ memory }) => memory)).toEqual(upTo(8));
    const classOf = ({ cpuNode, memory }) => (cpuNode === memory ? 0 : cpuNode >> 2 === memory >> 2 ? 1 : 2);
    expect(sorted(pairs.map(classOf))).toEqual([0, 1, 2]);
    for (const { cpuNode, memory, bandwidth } of pairs) {
      expect(sorted(bandwidth.cpus.map((cpu) => cpu >> 2))).toEqual([cpuNode]);
      expect(bandwidth.pages.sampled.map(({ node }) => node)).toEqual([memory]);
    }
  });

  it("names every pair that it left out", () => {
    const { pairs, leftOut } = step("numa");
    expect(leftOut.length).toBeGreaterThan(0);
    const cells = [...pairs.map(({ cpuNode, memory }) => [cpuNode, memory]), ...leftOut].map((cell) => cell.join(" "));
    expect(cells.sort()).toEqual(
      upTo(8)
        .flatMap((from) => [...upTo(8), "interleaved"].map((to) => `${from} ${to}`))
        .sort(),
    );
    expect(files["summary.txt"]).toContain("--all-pairs");
  });
});
