// Picks one server's series from an answer, and keeps no more of each than its use needs.
import {
  CHANNEL_QUANTITIES,
  InputError,
  QUANTITY_NAMES,
  type Quantity,
  RUNNING_RATIO_GAUGE,
  START_TIME_GAUGE,
  byName,
  channelCounterNameOf,
  counterNameOf,
  isTotal,
} from "@pmon-bench/pmon-core";
import { type Labels, type SeriesSink, USE_RANGE_QUERY } from "./answers.js";
import { BlockWriter, type Samples } from "./samples.js";
import { type Source, checkIsOneServer } from "./sources.js";

export interface Selection {
  instance?: string | undefined;
  /** In Unix time. */
  from?: number | undefined;
  to?: number | undefined;
}

export interface Place {
  quantity: Quantity;
  socket: number | null;
}

export interface Gauges {
  /** Each start time of the exporter, and when it was first seen. */
  starts: Map<number, number>;
  /** The start time is in every scrape, so its samples show when the exporter was up. */
  scrapes: Samples[];
  /** The lowest running ratio of each multiplexed metric. */
  multiplexed: Map<string, number>;
}

const COUNTERS = new Map(QUANTITY_NAMES.filter(isTotal).map((quantity) => [counterNameOf(quantity), quantity]));
const CHANNEL_COUNTERS = new Map(CHANNEL_QUANTITIES.map((quantity) => [channelCounterNameOf(quantity), quantity]));
const MOST_NAMED = 20;

function entryOf<Entry>(map: Map<string, Entry>, key: readonly unknown[], fresh: Entry): Entry {
  const entry = map.get(key.join()) ?? fresh;
  map.set(key.join(), entry);
  return entry;
}

function listNames(names: Iterable<string>): string {
  const sorted = [...names].sort(byName).map((name) => JSON.stringify(name));
  const more = sorted.length > MOST_NAMED ? ` and ${sorted.length - MOST_NAMED} more` : "";
  return sorted.slice(0, MOST_NAMED).join(", ") + more;
}

export class Collector {
  /** A server has dozens of these, and only their mean rates are used, for which a part of the samples is enough. */
  readonly channels = new Map<string, Place & { box: string; bytes: number; seconds: number }>();
  unnamedSeries = 0;
  unusableSamples = 0;
  /** A counter may have several sources, since labels may change during a server's life. */
  readonly #counters = new Map<string, Place & { sources: Map<string, Source> }>();
  readonly #instances = new Set<string>();
  readonly #otherNames = new Set<string>();
  readonly #writer = new BlockWriter();
  /** By instance, since a gauge may come before the counters that decide which server is meant. */
  readonly #gauges = new Map<string, Gauges>();
  #samplesOutside = 0;

  constructor(
    private readonly path: string,
    private readonly selection: Selection,
  ) {}

  sinkFor(labels: Labels): SeriesSink | undefined {
    const sink = this.#plainSinkFor(labels);
    if (!sink) return undefined;
    const { from = -Infinity, to = Infinity } = this.selection;
    const isCounter = COUNTERS.has(labels.__name__ ?? "");
    const add = (time: number, value: number): void => {
      if (time < from || time > to) this.#samplesOutside++;
      else if (value >= 0 && value < Infinity) sink.add(time, value);
      else if (isCounter) this.unusableSamples++;
    };
    const isSparse = CHANNEL_COUNTERS.has(labels.__name__ ?? "") && to - from === Infinity;
    return { add, end: () => sink.end?.(), isSparse };
  }

  #plainSinkFor(labels: Labels): (Pick<SeriesSink, "add"> & Partial<SeriesSink>) | undefined {
    const { __name__: name, instance = "", metric = "", channel: box = "" } = labels;
    if (name === undefined) {
      this.unnamedSeries++;
      return undefined;
    }
    const [ofSocket, ofChannel] = [COUNTERS.get(name), CHANNEL_COUNTERS.get(name)];
    if (ofSocket ?? ofChannel) this.#instances.add(instance);
    if (!ofSocket) this.#otherNames.add(name);
    const wanted = this.selection.instance;
    // Several servers without a choice end in an error, for which only their names are needed.
    if (wanted === undefined ? this.#instances.size > 1 : instance !== wanted) return undefined;
    if (ofSocket) {
      const socket = this.#socketOf(labels);
      const { sources } = entryOf(this.#counters, [ofSocket, socket], {
        quantity: ofSocket,
        socket,
        sources: new Map<string, Source>(),
      });
      return this.#writer.sinkInto(entryOf(sources, Object.entries(labels).sort(), { labels, blocks: [] }).blocks);
    }
    if (ofChannel) return { add: this.#channelAdder({ quantity: ofChannel, socket: this.#socketOf(labels) }, box) };
    if (name !== START_TIME_GAUGE && name !== RUNNING_RATIO_GAUGE) return undefined;
    const { starts, scrapes, multiplexed } = this.#gaugesOf(instance);
    if (name === RUNNING_RATIO_GAUGE)
      return {
        add(_, value) {
          if (value < (multiplexed.get(metric) ?? 1)) multiplexed.set(metric, value);
        },
      };
    const sink = this.#writer.sinkInto(scrapes);
    return {
      ...sink,
      add(time, value) {
        if (time < (starts.get(value) ?? Infinity)) starts.set(value, time);
        sink.add(time, value);
      },
    };
  }

  #gaugesOf(instance: string): Gauges {
    return entryOf<Gauges>(this.#gauges, [instance], { starts: new Map(), scrapes: [], multiplexed: new Map() });
  }

  #socketOf({ __name__: name = "", socket = "" }: Labels): number | null {
    if (/^\d{0,4}$/.test(socket)) return socket === "" ? null : Number(socket);
    throw new InputError(
      `${this.path} has ${name} with the socket ${JSON.stringify(socket)}, where the exporter gives a number. Check that no relabelling rule sets that label.`,
    );
  }

  #channelAdder(place: Place, box: string): SeriesSink["add"] {
    const channel = entryOf(this.channels, [place.quantity, place.socket, box], {
      ...place,
      box,
      bytes: 0,
      seconds: 0,
    });
    let [lastTime, lastValue] = [NaN, NaN];
    return (time, value) => {
      if (value >= lastValue && time > lastTime) {
        channel.bytes += value - lastValue;
        channel.seconds += time - lastTime;
      }
      lastTime = time;
      lastValue = value;
    };
  }

  /** Throws unless there is exactly one server with samples. */
  finish(): Gauges & { instance: string | null; counters: (Place & { blocks: Samples[] })[] } {
    const { path, selection } = this;
    const choices = listNames(this.#instances);
    if (selection.instance === undefined && this.#instances.size > 1)
      throw new InputError(
        `${path} holds ${this.#instances.size} servers, whose traffic must not be added up. Choose one with --instance: ${choices}.`,
      );
    const [instance = ""] = selection.instance === undefined ? this.#instances : [selection.instance];
    if (this.#instances.size > 0 && !this.#instances.has(instance))
      throw new InputError(
        `${path} has no server ${JSON.stringify(instance)}. Give --instance one of these: ${choices}.`,
      );
    const counters = [...this.#counters.values()].map(({ sources, ...place }) => {
      checkIsOneServer(path, [...sources.values()]);
      return { ...place, blocks: [...sources.values()].flatMap(({ blocks }) => blocks) };
    });
    if (!counters.some(({ blocks }) => blocks.length > 0)) throw new InputError(this.#whyEmpty());
    return { instance: instance || null, counters, ...this.#gaugesOf(instance) };
  }

  #whyEmpty(): string {
    const { path } = this;
    if (this.#counters.size > 0)
      return this.#samplesOutside > 0
        ? `${path} has no samples in the time that was asked for. For a history, give --from and --to as dates or in Unix time.`
        : `The counters in ${path} have no sample that is a number. Check the exporter's log, and query a time at which it was counting.`;
    if (this.unnamedSeries > 0)
      return `The series in ${path} have no __name__, so they come from a function such as rate() or sum(). pmon needs the counters themselves. ${USE_RANGE_QUERY}`;
    if (this.#otherNames.size > 0)
      return `${path} has none of the exporter's socket counters, such as ${counterNameOf("dram.read")}. It has ${listNames(this.#otherNames)}. ${USE_RANGE_QUERY}`;
    return `The query that gave ${path} matched no series. Check its time range and labels, and that Prometheus scrapes the exporter. ${USE_RANGE_QUERY}`;
  }
}
