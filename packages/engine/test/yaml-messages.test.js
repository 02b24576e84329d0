import { expect, it } from "vitest";
import { parseExperiment } from "../dist/index.js";

const step = (text) => `steps:\n  - { measure: ${text} }\n`;

it.each([
  [step("core-to-core, cpus: 0-1"), 'f:2: cpus cannot be "0-1". Write out each value in a list, as [0, 1].'],
  [step("core-to-core, cpus: '0-2,8'"), "as [0, 1, 2, 8]."],
  [step("core-to-core, cpus: [0-95]"), "as [0, 1, …, 95]."],
  [step("bandwidth, kernels: 'load,copy'"), "as [load, copy]."],
  [step("bandwidth, threads: 1-2"), "as [1, 2]."],
  [step("bandwidth, cpuNode: 0-1"), 'cpuNode cannot be "0-1". Give a number.'],
  [step("bandwidth, samples: 1.5"), "samples cannot be 1.5. Give a whole number."],
  [step("bandwidth, samples: 0"), "samples cannot be 0. Give a number that is at least 1."],
  [step("bandwidth, seconds: 9999"), "seconds cannot be 9999. Give a number that is at most 3600."],
  [step("bandwidth, kernels: []"), "kernels cannot be this list. Give a list of at least 1 item."],
  [`hugePages: yes\n${step("latency")}`, 'f:1: hugePages cannot be "yes". Give true or false.'],
  [`${step("latency")}---\n${step("numa")}`, /^f:3: A second YAML document .* give each its own file/],
  [`${step("latency")}${step("numa")}`, "f:3: This key is given twice."],
  ["steps:\n\t- measure: latency\n", "Indent with spaces."],
])("%j is refused with the cause and a remedy", (text, message) =>
  expect(() => parseExperiment(text, "f", "f")).toThrow(message),
);
