/** Far above any kernel's CPU or node numbers; it keeps a damaged file from filling memory. */
export const HIGHEST_ID = 1 << 16;

/** Reads Linux's list notation, `0-3,8`, into sorted ids. Text in any other form gives undefined. */
export function parseIdList(text: string): number[] | undefined {
  const ids = new Set<number>();
  for (const part of text.trim().split(",").filter(Boolean)) {
    const match = /^(\d+)(?:-(\d+))?$/.exec(part.trim());
    if (!match) return undefined;
    const last = Number(match[2] ?? match[1]);
    if (last > HIGHEST_ID) return undefined;
    for (let id = Number(match[1]); id <= last; id++) ids.add(id);
  }
  return [...ids].sort((a, b) => a - b);
}

export function formatIdList(ids: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const id of ids.toSorted((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.[1] === id - 1) run[1] = id;
    else runs.push([id, id]);
  }
  return runs.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`)).join(",");
}
