const SEPARATORS = [";", "\t", "|", ","];

/** The separator that a header line has most of. */
export function separatorOf(header: string): string {
  const count = (separator: string): number => header.split(separator).length;
  return SEPARATORS.reduce((best, separator) => (count(separator) > count(best) ? separator : best));
}

/** A CSV line's cells, trimmed and without their quotes. */
export function cellsOf(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  const cells = [""];
  line.split('"').forEach((part, index, parts) => {
    const isQuoted = index % 2 === 1;
    const [first = "", ...others] = isQuoted ? [part] : part.split(separator);
    // Nothing between two quoted parts is a doubled quote.
    const isDoubled = !isQuoted && part === "" && index > 0 && index < parts.length - 1;
    cells.push((cells.pop() ?? "") + (isDoubled ? '"' : first), ...others);
  });
  return cells.map((cell) => cell.trim());
}
