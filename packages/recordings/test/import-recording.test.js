import { readdirSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { importRecording, parseExpected, parseMix } from "../src/index.ts";

const fileOf = (content) => join(folderWith({ "counts.csv": content }), "counts.csv");
const refusal = (pattern) => expect.objectContaining({ name: "InputError", message: expect.stringMatching(pattern) });
const interval = (seconds) => `${seconds}.000000000,1000,,UNC_M_CAS_COUNT.RD,9,100.00,,\n`;
const TWO_SECONDS = interval(1) + interval(2);

it("gives an imported run with the declared traffic", async () => {
  const options = { expect: [parseExpected("dram.read=1..2GB/s")], mix: parseMix("6:4"), tolerance: 0.1 };
  expect(await importRecording(fileOf(TWO_SECONDS), options)).toMatchObject({
    source: "imported",
    backend: "perf stat -x",
    seconds: 2,
    steps: [
      {
        type: "recording",
        file: "counts.csv",
        declared: [
          { quantity: "dram.read", low: 1e9, high: 2e9, perSecond: true },
          { reads: 6, writes: 4 },
        ],
        tolerance: 0.1,
      },
    ],
  });
});

it.each([
  ["an empty file", "", {}, /Found no counts.*pcm-memory.*perf stat/],
  ["a compressed file", gzipSync("x"), {}, /compressed with gzip/],
  ["a range after the end", TWO_SECONDS, { from: 50 }, /ends at 2 s/],
  ["a range that runs backwards", TWO_SECONDS, { from: 2, to: 1 }, /--to must be later/],
])("refuses %s", (_, content, options, message) =>
  expect(importRecording(fileOf(content), options)).rejects.toThrow(refusal(message)),
);

it("refuses declared traffic that it cannot read", () => {
  expect(() => parseExpected("dram.raed=1GB")).toThrow(refusal(/Did you mean "dram.read"/));
  expect(() => parseMix("lots")).toThrow(refusal(/such as 6:4/));
});

describe("a file of 4 MiB", () => {
  const large = () => fileOf(TWO_SECONDS.padEnd(4 << 20, `${"#".repeat(999)}\n`));

  it("reports progress by the bytes read", async () => {
    const seen = [];
    await importRecording(large(), { onProgress: (progress) => seen.push(progress) });
    expect(seen).toEqual([0.25, 0.5, 0.75, 1].map((fraction) => ({ label: "Importing counts.csv", fraction })));
  });

  it("is closed and left unread when the event loop aborts the import", async () => {
    const [controller, reason, fractions] = [new AbortController(), new Error("enough"), []];
    const onProgress = ({ fraction }) => {
      fractions.push(fraction);
      setImmediate(() => controller.abort(reason));
    };
    const path = large();
    const openFiles = readdirSync("/proc/self/fd").length;
    await expect(importRecording(path, { onProgress, signal: controller.signal })).rejects.toBe(reason);
    expect([fractions, readdirSync("/proc/self/fd").length]).toEqual([[0.25], openFiles]);
  });
});
