import { HostError, formatIdList, groupBy, plural } from "@pmon-bench/pmon-core";

const FEWEST_SAMPLES = 1024;
const FEWEST_SAMPLES_PER_SLICE = 16;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
/** Some pages may be reported as absent, because Linux unmaps a page briefly while it compacts memory. */
const MOST_ABSENT = 0.1;
const STANDARD_ERRORS = 5;

/**
 * Offsets spread over a slice with no stride, since a stride could meet the same node of an interleaved buffer each
 * time.
 */
export function sampleOffsets(start: number, bytes: number, slices: number): number[] {
  const length = Math.max(FEWEST_SAMPLES_PER_SLICE, Math.ceil(FEWEST_SAMPLES / slices));
  return Array.from({ length }, (_, index) => start + Math.floor(((index * GOLDEN_RATIO) % 1) * bytes));
}

export function tallyNodes(found: readonly number[]): { node: number; pages: number }[] {
  const present = found.filter((node) => node >= 0);
  return [...groupBy(present, (node) => node)]
    .map(([node, pages]) => ({ node, pages: pages.length }))
    .sort((a, b) => a.node - b.node);
}

/**
 * Refuses pages that are not on the nodes that they were bound to, or not shared evenly between several. A slice of
 * `bytes` can be uneven by one page.
 */
export function checkPages(found: readonly number[], nodes: readonly number[], bytes: number, pageBytes: number): void {
  const asked = `${nodes.length > 1 ? "nodes" : "node"} ${formatIdList(nodes)}`;
  const misplaced = (finding: string, remedy: string): HostError =>
    new HostError(`Memory that was bound to ${asked} is not in place, so the result is invalid: ${finding}. ${remedy}`);
  const absent = found.filter((node) => node < 0).length;
  if (absent > MOST_ABSENT * found.length)
    throw misplaced(`${absent} of ${found.length} sampled pages are swapped out`, "Ask for a smaller size.");
  const tally = tallyNodes(found);
  const stray = tally.find(({ node }) => !nodes.includes(node));
  if (stray) {
    throw misplaced(
      `node ${stray.node} holds ${stray.pages} of ${plural(found.length, "sampled page")}`,
      "Keep the cpuset unchanged during a run, and stop whatever migrates pages.",
    );
  }
  const even = 1 / nodes.length;
  const margin = STANDARD_ERRORS * Math.sqrt((even * (1 - even)) / found.length) + pageBytes / bytes;
  for (const node of nodes) {
    const pages = tally.find((entry) => entry.node === node)?.pages ?? 0;
    if (Math.abs(pages / (found.length - absent) - even) > margin)
      throw misplaced(
        `node ${node} holds ${pages} of ${found.length} sampled pages`,
        "A node may be full. Ask for a smaller size.",
      );
  }
}
