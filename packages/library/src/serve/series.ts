/** One line of /metrics. */
export interface Series {
  name: string;
  help: string;
  labels: Record<string, string>;
  value: number;
}

/** What is unknown gets no line, and a label that is unknown is left out. */
export function seriesOf(
  name: string,
  help: string,
  labels: Record<string, string | number | null | undefined>,
  value: number | null | undefined,
): Series[] {
  if (typeof value !== "number" || !Number.isFinite(value)) return [];
  const known: Series["labels"] = {};
  for (const [label, text] of Object.entries(labels)) if (text !== null && text !== undefined) known[label] = `${text}`;
  return [{ name, help, labels: known, value }];
}
