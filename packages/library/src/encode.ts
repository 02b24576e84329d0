import { hostVocabulary, inspectHost, layoutOf, platformOf } from "@pmon-bench/hw-driver";
import {
  AbsentPmuError,
  type Formula,
  InputError,
  SNBEP,
  type Vocabulary,
  compileEvent,
  elementAt,
  hex,
  nominalLayout,
  pmuFamily,
} from "@pmon-bench/pmon-core";
import {
  type EventEncoding,
  type PlatformFlags,
  counterBits,
  encodingOf,
  openHost,
  platformVocabulary,
} from "@pmon-bench/engine/counting/index";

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
  const { tree, unit, warnings } =
    platform === undefined
      ? compileOnHost(text, hostVocabulary(host))
      : compileEvent(text, await platformVocabulary(platform, options));
  if (tree.kind === "perf") {
    const box = elementAt(tree.event.boxes, 0);
    return {
      name: text,
      description: tree.event.named?.description,
      pmu: pmuFamily(box.pmu),
      config: hex(box.config),
      config1: hex(box.config1),
      config2: hex(box.config2),
      perfEvent: tree.event.text,
      warnings,
    };
  }
  if (tree.kind !== "uncore")
    throw new InputError(`${text} is read from the block layer's statistics, so it has no encoding. Name a PMU's event.`);
  const { nodeIds } = layoutOf(host) ?? nominalLayout(SNBEP);
  if (!nodeIds.has(socket))
    throw new InputError(`There is no socket ${socket}. Choose from: ${[...nodeIds.keys()].join(", ")}.`);
  const { key, definition, nodes } = tree.event;
  const { description, counters, maxIncrement } = definition;
  if (platform === undefined && platformOf(host) !== SNBEP.platform)
    warnings.push("This is the Xeon E5-2600's encoding, not this host's.");
  if (definition.followsCounter0) warnings.push("It counts only while counter 0 of the same box counts an occupancy.");
  if (nodes) warnings.push(`${nodes} differs by socket. This is for socket ${socket}; --socket chooses another.`);
  return {
    name: key,
    platform: SNBEP.platform,
    description,
    unit,
    counters,
    bits: counterBits(definition),
    maxIncrement,
    ...encodingOf(tree.event, host, socket, nodeIds),
    warnings,
  };
}
