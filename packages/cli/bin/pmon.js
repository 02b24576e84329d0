#!/usr/bin/env node
import { writeSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { descriptorShortage } from "@pmon-bench/pmon-core/descriptors";

// V8's memory reducer would collect the idle heap several times once start-up is over, which costs as much as a minute of
// `pmon stat`'s sampling. A full collection during start-up arms it even for a small heap, but it only marks incrementally.
if (["stat", "serve"].includes(process.argv[2]))
  setFlagsFromString("--no-memory-reducer-for-small-heaps --no-incremental-marking");

const { guardProcess, main } = await import("../dist/main.js").catch((error) => {
  const shortage = descriptorShortage(error);
  if (shortage === undefined) throw error;
  writeSync(2, `${shortage}\n`);
  process.exit(3);
});
guardProcess();
process.exitCode = await main(process.argv.slice(2));
