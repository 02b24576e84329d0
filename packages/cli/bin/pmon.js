#!/usr/bin/env node
import { writeSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { descriptorShortage } from "@pmon-bench/pmon-core/descriptors";

// V8 would collect a small heap several times once start-up is over, which costs `pmon stat` as much as its counting.
if (process.argv[2] === "stat") setFlagsFromString("--no-memory-reducer-for-small-heaps");

const { guardProcess, main } = await import("../dist/main.js").catch((error) => {
  const shortage = descriptorShortage(error);
  if (shortage === undefined) throw error;
  writeSync(2, `${shortage}\n`);
  process.exit(3);
});
guardProcess();
process.exitCode = await main(process.argv.slice(2));
