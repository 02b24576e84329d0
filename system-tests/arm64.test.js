import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { expect, it } from "vitest";
import { PROJECT, folderWith } from "../test-support/files.js";
import { installed } from "../test-support/pmon.js";

const CXX = "aarch64-linux-gnu-g++";

it.skipIf(!installed(CXX) || !installed("qemu-aarch64"))(
  "the NEON kernels give the right results under emulation",
  () => {
    const program = join(folderWith(), "check");
    const sources = [
      "test/native/check_loops.cc",
      "native/stream.cc",
      "native/chase.cc",
      "native/flush.cc",
      "native/isa_neon.cc",
    ];
    const flags = "-std=c++17 -O3 -Wall -Wextra -Werror -static -Inative".split(" ");
    execFileSync(CXX, [...flags, ...sources, "-o", program], { cwd: join(PROJECT, "packages/workloads") });
    // Ten kernels and two more for the mixes, each with the 21 pairings of streams and prefetch in docs/method.md.
    // store-word has one loop.
    expect(execFileSync("qemu-aarch64", [program], { encoding: "utf8" })).toBe(
      "neon: 253 right, 0 wrong\nchase: right\n",
    );
  },
);
