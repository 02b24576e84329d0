// Lays the live view out for a terminal of any size.
import type { Gauges, SocketGauge, Traffic, ValueGauge } from "./live-gauges.js";

export interface Glyphs {
  reads: string;
  writes: string;
  rest: string;
  rule: string;
  /** From nothing to full, for a channel in one cell. */
  levels: string;
}

/** Full blocks would merge with those of the next row. */
export const UNICODE: Glyphs = { reads: "■", writes: "□", rest: "·", rule: "─", levels: "·▁▂▃▄▅▆▇█" };
export const ASCII: Glyphs = { reads: "#", writes: "=", rest: ".", rule: "-", levels: ".123456789#" };

export interface Frame extends Gauges {
  time: number;
  /** What the sockets' bars are drawn against, in full and for a narrow terminal. */
  basis: readonly [long: string, short: string];
}

const SHORTEST_BAR = 8;
/** The columns of a channel's name, bar and figure. */
const CHANNEL_WIDTH = { least: 22, best: 45 };
const NOT_COUNTED = "not counted";

const widest = (texts: readonly string[]): number => Math.max(0, ...texts.map(({ length }) => length));
const gigabytes = (bytesPerSecond: number): string =>
  (bytesPerSecond / 1e9).toFixed(bytesPerSecond < 9.995e9 ? 2 : bytesPerSecond < 99.95e9 ? 1 : 0);

/** Any traffic at all gets a cell, so an empty bar means none. A bar that is too long ends in ">". */
function bar(fill: number | null, readFill: number | null, width: number, glyphs: Glyphs): string {
  if (fill === null) return " ".repeat(width);
  const cells = Math.min(width, fill > 0 ? Math.max(1, Math.round(fill * width)) : 0);
  // A total that is counted by other events may be less than the reads.
  const reads =
    readFill === null || !(readFill < fill) ? cells : Math.max(0, Math.round((cells * readFill) / fill) || 0);
  const drawn = glyphs.reads.repeat(reads) + glyphs.writes.repeat(cells - reads) + glyphs.rest.repeat(width - cells);
  return fill > 1.005 ? `${drawn.slice(0, -1)}>` : drawn;
}

const fillOf = (rate: number | null, scale: number): number | null => rate && rate / scale;

function trafficBar({ rate, reads, scale }: Traffic, width: number, glyphs: Glyphs): string {
  return bar(fillOf(rate, scale), fillOf(reads, scale), width, glyphs);
}

/** The figures get the same room in every frame, so that the bars keep their length. */
function socketLine(socket: SocketGauge, labelWidth: number, columns: number, glyphs: Glyphs): string {
  const { label, rate, scale, hasLimit, notes } = socket;
  const percent = hasLimit ? `${scale > 0 ? Math.round((100 * (rate ?? 0)) / scale) : "over"}%`.padStart(5) : "";
  const amount = gigabytes(rate ?? 0).padStart(5);
  const whole = `${percent}${amount}${hasLimit ? ` of ${gigabytes(scale)} GB/s`.padEnd(13) : " GB/s"}`;
  const [figures, width] =
    columns >= 100
      ? [`${whole}  ${notes.join(", ")}`, whole.length + 38]
      : columns >= 56
        ? [whole, whole.length]
        : [`${percent}${amount} GB/s`, percent.length + 10];
  const room = Math.max(1, columns - labelWidth - Math.max(width, NOT_COUNTED.length) - 2);
  return `${label.padEnd(labelWidth)} ${trafficBar(socket, room, glyphs)} ${rate === null ? NOT_COUNTED : figures}`;
}

function channelGrid(
  { channels }: SocketGauge,
  indent: number,
  columns: number,
  across: number,
  glyphs: Glyphs,
): string[] {
  const labelWidth = widest(channels.map(({ label }) => label));
  const room = Math.max(1, Math.floor((columns - indent) / across) - labelWidth - 8);
  const cells = channels.map((channel) => {
    const amount = channel.rate === null ? "n/a" : gigabytes(channel.rate);
    return `${channel.label.padEnd(labelWidth)} ${trafficBar(channel, room, glyphs)} ${amount.padStart(4)}`;
  });
  return Array.from(
    { length: Math.ceil(cells.length / across) },
    (_, row) => " ".repeat(indent) + cells.slice(row * across, (row + 1) * across).join("  "),
  );
}

/** One cell for each channel, where there is no room for their bars. */
function channelStrip({ channels }: SocketGauge, indent: number, { levels }: Glyphs): string[] {
  const cells = channels.map(({ rate, scale }) => {
    const fill = fillOf(rate, scale);
    return fill === null ? "?" : levels.charAt(Math.ceil(Math.min(1, fill) * (levels.length - 1)));
  });
  return cells.length > 0 ? [`${" ".repeat(indent)}channels ${cells.join("")}`] : [];
}

function valueLines(others: readonly ValueGauge[], columns: number, glyphs: Glyphs): string[] {
  const textWidth = Math.max(13, widest(others.map(({ text }) => text)));
  const labelWidth = Math.min(
    widest(others.map(({ label }) => label)),
    Math.max(4, columns - textWidth - SHORTEST_BAR - 2),
  );
  const room = Math.max(1, columns - labelWidth - textWidth - 2);
  return others.map(({ label, fill, text }) => {
    // A name is the user's text, and its end tells the socket.
    const plain = label.replace(/\p{Cc}/gu, " ");
    const name = plain.length > labelWidth ? `${plain.slice(0, labelWidth - 4)}~${plain.slice(-3)}` : plain;
    return `${name.padEnd(labelWidth)} ${bar(fill, null, room, glyphs)} ${text.padStart(textWidth)}`;
  });
}

function heading({ time, basis, sockets }: Frame, columns: number, { reads, writes, rule }: Glyphs): string {
  const [long, short] = sockets.some(({ hasLimit }) => hasLimit) ? basis : ["the highest so far", "highest"];
  const key = sockets.some((socket) => socket.reads !== null) ? `  ${reads} reads ${writes} writes` : "";
  const [what, stamp] = [sockets.length > 0 ? "DRAM " : "", `${time.toFixed(1)} s`];
  const text = [
    `${stamp}${key}  ${what}against ${long}`,
    `${stamp}${key}  full: ${short}`,
    `${stamp}  full: ${short}`,
  ].find(({ length }) => length + 4 <= columns);
  return `${rule} ${text ?? stamp} `.padEnd(columns, rule);
}

/** Channels get bars in as few columns as the height allows, then one cell each, and then are left out. */
export function frameLines(frame: Frame, columns: number, rows: number, glyphs: Glyphs): string[] {
  const { sockets, others } = frame;
  const labelWidth = widest(sockets.map(({ label }) => label));
  const indent = labelWidth + 1;
  const layOut = (channelLines: (socket: SocketGauge) => string[]): string[] => [
    heading(frame, columns, glyphs),
    ...sockets.flatMap((socket) => [socketLine(socket, labelWidth, columns, glyphs), ...channelLines(socket)]),
    ...valueLines(others, columns, glyphs),
  ];
  const most = Math.max(1, Math.floor((columns - indent) / CHANNEL_WIDTH.least));
  const fewest = Math.max(1, Math.floor((columns - indent) / CHANNEL_WIDTH.best));
  const grids = Array.from({ length: most - fewest + 1 }, (_, more) =>
    layOut((socket) => channelGrid(socket, indent, columns, fewest + more, glyphs)),
  );
  const lines =
    [...grids, layOut((socket) => channelStrip(socket, indent, glyphs))].find(({ length }) => length <= rows) ??
    layOut(() => []);
  const shown =
    lines.length <= rows ? lines : [...lines.slice(0, rows - 1), `and ${lines.length - rows + 1} more rows`];
  return shown.slice(0, rows).map((line) => line.slice(0, columns).trimEnd());
}
