// The answer to "is this server healthy?", in one line.
import { type Run, unique } from "@pmon-bench/pmon-core";
import { failuresOf } from "./failures.js";
import { type Finding, findingsOf } from "./findings.js";
import { compareWithPublished } from "./published/compare.js";

export interface Health {
  /** `unknown` means that there is no finding, but the run cannot show that the bandwidth is normal. */
  outcome: "healthy" | "problem" | "unknown";
  text: string;
}

const NAMES: Record<Finding["kind"], string> = {
  "idle-channel": "an idle channel",
  "lopsided-channel": "a lopsided channel",
  "asymmetric-sockets": "unequal nodes",
  "below-peak": "low bandwidth",
  "above-peak": "bandwidth above the DIMMs' peak",
  "high-latency": "high latency",
  link: "a slow PCIe link",
};

export function healthOf(run: Run): Health {
  const server = run.source === "simulated" ? "The simulated server" : "This server";
  const problems = unique(findingsOf(run).map(({ kind }) => NAMES[kind]));
  if (problems.length > 0) return { outcome: "problem", text: `${server} needs a look: ${problems.join(", ")}.` };
  if (compareWithPublished(run).outcome !== "normal")
    return { outcome: "unknown", text: "This run cannot tell whether the server is healthy." };
  const isWhole = run.unfinished === undefined && failuresOf(run).length === 0;
  return {
    outcome: "healthy",
    text: `${server}'s memory looks healthy${isWhole ? "" : ", as far as this incomplete run goes"}.`,
  };
}
