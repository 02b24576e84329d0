import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { InputError, MiB, cannotRead, encodingOf, formatSize } from "@pmon-bench/pmon-core";

const CHUNK_BYTES = MiB;
const LONGEST_LINE = 16 * MiB;
const PACKED = { "1f8b": "gzip", "28b5": "zstd", fd37: "xz", "425a": "bzip2", "504b": "zip" } as Partial<
  Record<string, string>
>;
/** Mail and web pages put these in place of spaces. Between digits, one groups thousands. */
const HARD_SPACE = /\u00a0(?<!\d.)|\u00a0(?!\d)/g;
/** A terminal's colours. */
const ESCAPE = new RegExp(`${String.fromCharCode(27)}\\[[\\d;]*[A-Za-z]`, "g");
/** What a reply to a mail puts before each line, at any depth. */
const MAIL_QUOTE = /^\s*>(?:\s*>)* ?/;

const unquoted = (line: string): string => (line.includes(">") ? line.replace(MAIL_QUOTE, "") : line);

/**
 * Calls `take` with each line, without any mail quoting, and its number.
 * A program's output may be in any encoding, so stray bytes are no error.
 * Yields after each chunk, with the fraction of the file that is read. The last result also tells whether the file ends
 * without a line break, as one that was cut short does.
 */
export function* readLines(
  path: string,
  take: (line: string, number: number) => void,
  command: string,
): Generator<{ fraction: number; endsMidLine: boolean }> {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  const attempt = <Result>(action: () => Result): Result => {
    try {
      return action();
    } catch (error) {
      throw cannotRead(path, error);
    }
  };
  const fd = attempt(() => openSync(path === "-" ? "/dev/stdin" : path, "r"));
  const read = (): Buffer =>
    chunk.subarray(
      0,
      attempt(() => readSync(fd, chunk)),
    );
  try {
    const { size } = fstatSync(fd);
    let bytes = read();
    const packer = bytes.subarray(0, 64).some((byte) => byte > 127 || byte < 9)
      ? PACKED[bytes.toString("hex", 0, 2)]
      : undefined;
    if (packer !== undefined)
      throw new InputError(`${path} is compressed with ${packer}. Decompress it, or pipe it to \`${command} -\`.`);
    const decoder = new TextDecoder(encodingOf(bytes));
    let [rest, number, bytesRead] = ["", 0, 0];
    const lineEnd = bytes.includes("\r") && !bytes.includes("\n") ? "\r" : "\n";
    // After a CR within a line, a terminal would show the rest from the margin.
    const pass = (line: string): void => {
      number++;
      if (!line.includes("\r")) take(unquoted(line), number);
      else for (const part of line.split("\r")) if (part !== "") take(unquoted(part), number);
    };
    for (; bytes.length > 0; bytes = read()) {
      const lines = (rest + decoder.decode(bytes, { stream: true }))
        .replace(ESCAPE, "")
        .replace(HARD_SPACE, " ")
        .split(lineEnd);
      rest = lines.pop() ?? "";
      lines.forEach(pass);
      if (rest.length > LONGEST_LINE)
        throw new InputError(
          `${path}:${number + 1}: This line is longer than ${formatSize(LONGEST_LINE)}. Check that it is the right file.`,
        );
      bytesRead += bytes.length;
      if (bytesRead !== size) yield { fraction: size > 0 ? Math.min(1, bytesRead / size) : 0, endsMidLine: false };
    }
    if (rest !== "") pass(rest);
    yield { fraction: 1, endsMidLine: unquoted(rest).trim() !== "" && !rest.endsWith("\r") };
  } finally {
    closeSync(fd);
  }
}
