#!/usr/bin/env node
import { setFlagsFromString } from "node:v8";

// V8 would collect a small heap several times once start-up is over, which costs `pmon stat` as much as its counting.
if (process.argv[2] === "stat") setFlagsFromString("--no-memory-reducer-for-small-heaps");

const { guardProcess, main } = await import("../dist/main.js");
guardProcess();
process.exitCode = await main(process.argv.slice(2));
