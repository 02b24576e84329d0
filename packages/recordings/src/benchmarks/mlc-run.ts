import type { MlcTest } from "./mlc-lines.js";
import type { Line } from "./tool-reader.js";

/** What one of MLC's tests printed. */
export interface MlcSection {
  /** Undefined for a test that pmon does not read, and for a matrix that has lost its heading. */
  test: MlcTest | undefined;
  first: Line;
  /** An excerpt may start within a table. */
  hasHeading: boolean;
  saysReadOnly: boolean;
  lines: Line[];
  /** More of MLC's output comes right after its last row, so no row is lost at the end. */
  isFollowed: boolean;
}

/** What one invocation of MLC printed. */
export interface MlcRun {
  line: number;
  hasBanner: boolean;
  version?: string | undefined;
  arguments?: string | undefined;
  /** The arguments are from a command at a prompt, which alone is no sign that MLC ran. */
  isTyped?: boolean;
  bufferBytes?: number;
  prefetchersOn?: boolean;
  access?: "sequential" | "random";
  sections: MlcSection[];
}

/** Without options, MLC prints no command line and starts with the latency matrix. */
export function isDefaultRun(run: MlcRun): boolean {
  return run.hasBanner && !run.arguments?.includes("--") && run.sections[0]?.test === "latency_matrix";
}

export function keepAllOf(test: MlcTest | undefined): string {
  return `Save all that \`mlc${test ? ` --${test}` : ""}\` prints in a file, and import that.`;
}
