// Streams the JSON of Prometheus's HTTP API and of promtool. A file may hold several answers, each on one line that is
// longer than a string can be. So this only finds the brackets, and gives JSON.parse the pieces between them.
import { InputError, MiB, unique } from "@pmon-bench/pmon-core";

export type Labels = Partial<Record<string, string>>;

export interface SeriesSink {
  add(unixSeconds: number, value: number): void;
  end(): void;
  /** A few samples of each chunk are enough. */
  isSparse?: boolean;
}

/** An object or array that has not been closed yet. */
interface Container {
  /** Its JSON so far, with a 0 in place of each series and each list of samples. */
  text: string;
  labels?: Labels;
  sink?: SeriesSink | undefined;
  /** Samples that came before their labels. */
  early?: string[];
}

export const USE_RANGE_QUERY =
  'Ask /api/v1/query for `{__name__=~"pmon_.*"}[30d]`, or /api/v1/query_range for `{__name__=~"pmon_.*"}`.';

const OPENING =
  /^\s*(\[\s*\]\s*)*(\[\s*\]\s*$|(\[\s*)*\{\s*"(status|data|result(Type)?|metric|values|error(Type)?|warnings|infos)"\s*:)/;
/** A lone quote begins a string that ends in a later chunk. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|["{}[\]]/g;
const NO_MORE_SAMPLES = /\s*\]/y;
const LAST_SAMPLE = /\]\s*\]/g;
const LONGEST_PIECE = 16 * MiB;
const SPARSE_SAMPLES = 256;
const DEEPEST = 32;
/** In the year 5138. Milliseconds lie beyond it. */
const LATEST_TIME = 1e11;

export function isPrometheusJson(head: string): boolean {
  return OPENING.test(head);
}

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;
const lastKeyOf = (container?: Container): string | undefined =>
  /"(\w+)"\s*:$/.exec(container?.text.trimEnd().slice(-32) ?? "")?.[1];

/** Evenly spread samples from a list of them, with its first and its last. */
function someSamplesOf(text: string): string {
  const starts = Array.from({ length: SPARSE_SAMPLES }, (_, index) =>
    text.indexOf("[", (index * text.length) / SPARSE_SAMPLES),
  );
  return unique([...starts, text.lastIndexOf("[")])
    .flatMap((start) => (start < 0 ? [] : text.slice(start, text.indexOf("]", start) + 1)))
    .join();
}

export class AnswerReader {
  /** What Prometheus itself warned of. */
  readonly warnings = new Set<string>();
  readonly #open: Container[] = [];
  #rest = "";
  /** The series whose samples are being read. */
  #series: Container | undefined;

  /** `sinkFor` gives nothing for a series that is not wanted, whose samples are then not parsed. */
  constructor(
    private readonly path: string,
    private readonly sinkFor: (labels: Labels) => SeriesSink | undefined,
  ) {}

  take(chunk: string): void {
    const text = this.#rest + chunk;
    let at = 0;
    for (let before = -1; at > before;) {
      before = at;
      at = this.#series ? this.#takeSamples(this.#series, text, at) : this.#takeToken(text, at);
    }
    this.#rest = text.slice(at);
    if (this.#rest.length + (this.#open.at(-1)?.text.length ?? 0) > LONGEST_PIECE) throw this.#damaged(this.#rest);
  }

  finish(): void {
    if (this.#open.length > 0 || this.#rest.trim() !== "")
      throw new InputError(
        `${this.path} is cut short. Prometheus writes one series after another, so whole sockets may be missing. Save the answer again, or ask for a shorter time.`,
      );
  }

  #damaged(text: string): InputError {
    return new InputError(
      `${this.path} is damaged, or is not the JSON of a Prometheus query. The fault lies in the part that begins ${JSON.stringify(text.trim().slice(0, 60))}. Save the answer again, with nothing else in the file.`,
    );
  }

  #parse(text: string): unknown {
    try {
      return JSON.parse(text);
    } catch {
      throw this.#damaged(text);
    }
  }

  #append(text: string): void {
    const container = this.#open.at(-1);
    if (container) container.text += text;
    else if (/[^\s,]/.test(text)) throw this.#damaged(text);
  }

  #takeToken(text: string, at: number): number {
    TOKEN.lastIndex = at;
    const match = TOKEN.exec(text);
    const [token, index] = [match?.[0] ?? '"', match?.index ?? text.length];
    this.#append(text.slice(at, index));
    if (token === '"') return index;
    const container = this.#open.at(-1);
    if (token === "[" && container && lastKeyOf(container) === "values") {
      container.text += "0";
      this.#series = container;
    } else if (token === "[" || token === "{") {
      if (this.#open.push({ text: token }) > DEEPEST) throw this.#damaged(text.slice(index));
    } else {
      this.#append(token);
      if (container && (token === "]" || token === "}")) this.#close(container);
    }
    return index + token.length;
  }

  #close({ text, labels, sink, early = [] }: Container): void {
    this.#open.pop();
    const [parent, value] = [this.#open.at(-1), this.#parse(text)];
    if (!isObject(value)) return;
    if (parent && lastKeyOf(parent) === "metric") {
      parent.labels = Object.fromEntries(Object.entries(value).map(([name, label]) => [name, String(label)]));
      parent.sink = this.sinkFor(parent.labels);
    } else this.#check(value);
    if (sink) for (const samples of early) this.#addSamples(sink, samples);
    sink?.end();
    if (parent) parent.text += labels ? "0" : text;
  }

  #check({ status, error, resultType, metric, value, warnings }: Record<string, unknown>): void {
    if (status === "error")
      throw new InputError(
        `${this.path} holds an error from Prometheus: ${JSON.stringify(error ?? "")}. A range query gives at most 11,000 points a series, and a range selector has no such limit. ${USE_RANGE_QUERY}`,
      );
    if ((resultType ?? "matrix") !== "matrix" || (metric !== undefined && value !== undefined))
      throw new InputError(
        `${this.path} holds the answer to an instant query, which has one sample a series and so no rates. ${USE_RANGE_QUERY}`,
      );
    if (Array.isArray(warnings)) for (const warning of warnings) this.warnings.add(String(warning));
  }

  /** A sample holds no brackets but its own, so two closing brackets in a row end the list. */
  #takeSamples(series: Container, text: string, at: number): number {
    NO_MORE_SAMPLES.lastIndex = at;
    if (NO_MORE_SAMPLES.test(text)) {
      this.#series = undefined;
      return NO_MORE_SAMPLES.lastIndex;
    }
    // Before the brace that follows the list, only the chunk's last brackets can be its end. That saves a slow search.
    const hasBrace = text.includes("}", at) || text.includes("{", at);
    LAST_SAMPLE.lastIndex = hasBrace ? at : Math.max(at, text.lastIndexOf("]", text.lastIndexOf("]") - 1));
    const end = 1 + (LAST_SAMPLE.exec(text)?.index ?? text.lastIndexOf("]"));
    if (end <= at) return at;
    if (series.sink) this.#addSamples(series.sink, text.slice(at, end));
    else if (!series.labels) (series.early ??= []).push(text.slice(at, end));
    return end;
  }

  #addSamples(sink: SeriesSink, text: string): void {
    const samples = sink.isSparse ? someSamplesOf(text) : text.replace(/^\s*,/, "");
    for (const sample of this.#parse(`[${samples}]`) as unknown[]) {
      const time: unknown = Array.isArray(sample) ? sample[0] : undefined;
      const value: unknown = Array.isArray(sample) ? sample[1] : undefined;
      if (typeof time !== "number" || !(time >= 0 && time < LATEST_TIME) || value === undefined)
        throw new InputError(
          `${this.path} has the sample ${JSON.stringify(sample).slice(0, 60)}, where Prometheus writes Unix time in seconds and a value. Save the answer as Prometheus gives it.`,
        );
      sink.add(time, value === null || value === "" ? NaN : Number(value));
    }
  }
}
