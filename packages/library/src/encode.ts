import { hostVocabulary, inspectHost, layoutOf } from "@pmon-bench/hw-driver";
import {
  AbsentPmuError,
  type Formula,
  InputError,
  type Vocabulary,
  compileEvent,
  elementAt,
  hex,
  isPerfEvent,
  nominalLayout,
  registerPlatformFor,
} from "@pmon-bench/pmon-core";
import {
  type EventEncoding,
  type PlatformFlags,
  counterBits,
  encodingOf,
  openHost,
  platformVocabulary,
} from "@pmon-bench/engine/counting";

export interface EncodeOptions extends PlatformFlags {
  /** The platform to encode for, in place of this host's. */
  platform?: string | undefined;
  /** The socket to encode a node filter for. The default is 0. */
  socket?: number | undefined;
}

/** An event as perf_event takes it. The config words are in hexadecimal. */
export interface PerfEncoding extends Pick<EventEncoding, "pmu" | "config" | "config1" | "config2" | "perfEvent"> {
  name: string;
  description: string | undefined;
  warnings: string[];
}

/** The encoding on a platform that has register definitions. */
export interface RegisterEncoding extends PerfEncoding, EventEncoding {
  platform: string;
  unit: string;
  /** The general counters that can count it. Empty if it has a fixed counter. */
  counters: readonly number[];
  /** The counter's width. */
  bits: number;
  maxIncrement: number | null;
}

function compileOnHost(text: string, vocabulary: Vocabulary): Formula {
  try {
    return compileEvent(text, vocabulary);
  } catch (error) {
    if (error instanceof AbsentPmuError)
      error.message += " For another server's, add --platform; `pmon list platforms` has the names.";
    throw error;
  }
}

export async function encodeEvent(text: string, options: EncodeOptions = {}): Promise<PerfEncoding | RegisterEncoding> {
  const { platform, socket = 0 } = options;
  const host = platform === undefined ? await openHost(options) : inspectHost();
  const vocabulary = platform === undefined ? hostVocabulary(host) : await platformVocabulary(platform, options);
  const { tree, unit, warnings } = (platform === undefined ? compileOnHost : compileEvent)(text, vocabulary);
  if (tree.kind !== "event")
    throw new InputError(
      `${text} is read from the block layer's statistics, so it has no encoding. Name a PMU's event.`,
    );
  const { event } = tree;
  if (isPerfEvent(event)) {
    const box = elementAt(event.boxes, 0);
    return {
      name: text,
      description: event.named?.description,
      pmu: event.pmu,
      config: hex(box.config),
      config1: hex(box.config1),
      config2: hex(box.config2),
      perfEvent: event.text,
      warnings,
    };
  }
  const defining = registerPlatformFor(vocabulary.platform);
  const { nodeIds } = layoutOf(host) ?? nominalLayout(defining.catalogue);
  if (!nodeIds.has(socket))
    throw new InputError(`There is no socket ${socket}. Choose from: ${[...nodeIds.keys()].join(", ")}.`);
  const { key, definition, nodes } = event;
  const { description, counters, maxIncrement } = definition;
  if (!vocabulary.catalogue) warnings.push(`This is the encoding of the ${defining.title}, not this host's.`);
  if (definition.followsCounter0) warnings.push("It counts only while counter 0 of the same box counts an occupancy.");
  if (nodes) warnings.push(`${nodes} differs by socket. This is for socket ${socket}; --socket chooses another.`);
  return {
    name: key,
    platform: defining.name,
    description,
    unit,
    counters,
    bits: counterBits(definition),
    maxIncrement,
    ...encodingOf(event, host, socket, nodeIds),
    warnings,
  };
}
