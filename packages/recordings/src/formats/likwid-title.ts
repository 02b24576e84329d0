const CSV_TITLE = /^"?TABLE\W+(?:Region (.*?)\W+)?Group (\d+) Raw"?[,;\t][^,;\t]*(?:[,;\t]"?(\d+))?/;
const BOXED_TITLE = /^\s*(?:Region:? (.*), )?Group (\d+):/;

export interface Title {
  /** Only the marker API makes regions. */
  region: string | undefined;
  group: number;
  /** The CSV form says how many rows follow. */
  rows: number | undefined;
}

/** The title that opens an event group's tables, if the line is one. */
export function titleOf(line: string): Title | undefined {
  const [, region, group, rows] = CSV_TITLE.exec(line) ?? BOXED_TITLE.exec(line) ?? [];
  return group === undefined ? undefined : { region, group: Number(group), rows: rows ? Number(rows) : undefined };
}
