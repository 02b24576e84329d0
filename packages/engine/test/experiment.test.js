import { join } from "node:path";
import { runSchema } from "@pmon-bench/pmon-core/run-file";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { PROJECT, folderWith } from "../../../test-support/files.js";
import { loadExperiment } from "../src/experiment/load.ts";
import { experimentSchema } from "../src/experiment/schema.ts";
import { sweepSizes } from "../src/steps/latency.ts";
import { checkMemory, chooseSize } from "../src/measuring/sizing.ts";

const load = (content) => loadExperiment(join(folderWith({ "mine.yaml": content }), "mine.yaml"));
const TEXT = "description: Größe\nsteps:\n  - measure: bandwidth\n    kernels: Triad\n    size: 2 GiB\n";

it.each([
  ["plain UTF-8", TEXT],
  ["a byte-order mark and CRLF", `\ufeff${TEXT.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["big-endian UTF-16 without a mark", Buffer.from(TEXT, "utf16le").swap16()],
])("reads an experiment in %s", (_, content) => {
  expect(load(content)).toMatchObject({
    name: "mine",
    description: "Größe",
    steps: [{ kernels: ["triad"], size: 2 ** 31, threads: [1, "cores"] }],
  });
});

it.each([
  [
    "steps:\n  - measure: bandwidth\n    kernals: [load]\n",
    /mine.yaml:3: Unknown key "kernals". Did you mean "kernels"/,
  ],
  ["steps:\n  - measure: bandwidth\n    kernels:\n      - load\n      - traid\n", /:5: .*Did you mean "triad"/],
  ["steps:\n  - measure: bandwidth\n    kernels: traid\n", /:3: .*Did you mean "triad"/],
  ["steps:\n  - measure: bandwidth\n    variant: avx3\n", /:3: Unknown variant/],
  ["steps:\n  - measure: bandwith\n", /:2: .*Did you mean "bandwidth"/],
  ["steps:\n  - kernels: [load]\n", /:2: Each step needs "measure:"/],
  ["steps:\n  - measure: latency\n    samples: 0\n", /:3: samples cannot be 0.*at least 1/],
  ["steps:\n  - measure: latency\n    to: lots\n", /:3: "lots" is not a size/],
  ["\nstep: []\n", /:2: .*Did you mean "steps"/],
  ["steps: [\n", /not valid YAML/],
  ["", /needs "steps:"/],
])("names the line and cause in %j", (text, message) => expect(() => load(text)).toThrow(message));

it("refuses a legacy code page, whose letters it could only guess", () => {
  expect(() => load(Buffer.from(`\n${TEXT}`, "latin1"))).toThrow(/mine.yaml:2: .*Save the file as UTF-8/);
});

// After changing a schema, run `npx vitest run --update`.
it.each([
  ["experiments/schema.json", experimentSchema],
  ["docs/run.schema.json", runSchema],
])("%s is up to date", async (path, schema) => {
  await expect(`${JSON.stringify(z.toJSONSchema(schema, { io: "input" }), null, 2)}\n`).toMatchFileSnapshot(
    join(PROJECT, path),
  );
});

describe("sizes", () => {
  const GiB = 2 ** 30;
  const cpus = [{ id: 0, node: null }];
  const machine = (cacheBytes, availableBytes) => ({
    topology: {
      caches: [
        { bytes: cacheBytes, cpus: [0] },
        { bytes: GiB, cpus: [1] },
      ],
      allowedNodes: [],
      cpus,
      allowedCpus: [0],
    },
    runtime: { hasMemoryPolicy: false },
    limits: [{ description: "in the test", availableBytes, node: null }],
  });

  it("are eight times the threads' caches, at least 1 GiB, and at most half of the spare memory", () => {
    const sizes = [machine(GiB / 32, 64 * GiB), machine(GiB / 2, 64 * GiB), machine(GiB / 2, GiB)].map((host) =>
      chooseSize("auto", cpus, host),
    );
    expect(sizes).toEqual([GiB, 4 * GiB, (GiB - 146 * 2 ** 20) / 2]);
  });

  it("fit a sweep over eight nodes into a small cgroup", () => {
    const all = Array.from({ length: 128 }, (_, id) => ({ id, node: id >> 4 }));
    const host = {
      ...machine(GiB / 2, 3 * GiB),
      topology: { cpus: all, allowedCpus: all.map(({ id }) => id), caches: [], allowedNodes: [] },
    };
    const demands = [1, 16, 17, 32, 64, 128]
      .map((count) => all.slice(0, count))
      .map((own) => ({ cpus: own, bytesPerThread: chooseSize("auto", own, host) / own.length }));
    expect(() => checkMemory(demands, 128 << 20, host)).not.toThrow();
  });

  it("must leave room for the workers", () => {
    expect(() => checkMemory([{ cpus, bytesPerThread: GiB }], 0, machine(0, GiB))).toThrow(
      /more than the 1 GiB in the test/,
    );
  });

  it("of a sweep include both ends", () => expect(sweepSizes(32, 100, 2)).toEqual([32, 48, 64, 96, 100]));
});
