import { hostVocabulary, inspectHost, layoutOf, platformOf } from "@pmon-bench/hw-driver";
import {
  AbsentPmuError,
  SNBEP,
  compileEvent,
  elementAt,
  formatIdList,
  hex,
  nominalLayout,
  pmuFamily,
} from "@pmon-bench/pmon-core";
import { counterBits, encodingOf } from "@pmon-bench/engine/counting/encoding";
import { type PlatformFlags, openHost, platformVocabulary } from "@pmon-bench/engine/counting/platforms";
import { parseNumber } from "@pmon-bench/engine/numbers";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface EncodeOptions extends PlatformFlags {
  platform?: string;
  socket: string;
  json?: boolean;
}

export async function encode(text: string, options: EncodeOptions): Promise<void> {
  const { platform } = options;
  const host = platform === undefined ? await openHost(options) : inspectHost();
  const vocabulary = platform === undefined ? hostVocabulary(host) : await platformVocabulary(platform, options);
  const compile = (): ReturnType<typeof compileEvent> => {
    try {
      return compileEvent(text, vocabulary);
    } catch (error) {
      throw error instanceof AbsentPmuError && platform === undefined
        ? new AbsentPmuError(`${error.message} For another server's, add --platform, such as --platform snbep.`)
        : error;
    }
  };
  const { tree, unit, warnings } = compile();
  const show = (json: object, rows: string[][]): void => {
    warnings.forEach(warn);
    if (options.json) printJson({ ...json, warnings });
    else print(formatTable(rows));
  };

  if (tree.kind === "perf") {
    const box = elementAt(tree.event.boxes, 0);
    const words = {
      pmu: pmuFamily(box.pmu),
      config: hex(box.config),
      config1: hex(box.config1),
      config2: hex(box.config2),
    };
    const { text: perfEvent, named } = tree.event;
    const counts = named?.description ? [["Counts", named.description]] : [];
    show({ name: text, description: named?.description, ...words, perfEvent }, [
      ...counts,
      ...Object.entries(words),
      ["perf stat -e", perfEvent],
    ]);
  } else if (tree.kind === "uncore") {
    const { nodeIds } = layoutOf(host) ?? nominalLayout(SNBEP);
    const socket = parseNumber("--socket", options.socket, {
      least: 0,
      most: Math.max(...nodeIds.keys()),
      whole: true,
    });
    const { key, definition, nodes } = tree.event;
    const { description, counters, maxIncrement, counter } = definition;
    const bits = counterBits(definition);
    const encoding = encodingOf(tree.event, host, socket, nodeIds);
    if (options.platform === undefined && platformOf(host) !== SNBEP.platform)
      warnings.push("This is the Xeon E5-2600's encoding, not this host's.");
    if (definition.followsCounter0)
      warnings.push("It counts only while counter 0 of the same box counts an occupancy.");
    if (nodes) warnings.push(`${nodes} differs by socket. This is for socket ${socket}; --socket chooses another.`);
    const { pmu, config, config1, config2, perfEvent, whyNotPerf, registers } = encoding;
    show({ name: key, platform: SNBEP.platform, description, unit, counters, bits, maxIncrement, ...encoding }, [
      ["Event", key],
      ["Counts", `${description} (${unit})`],
      ["Counters", `${counter ? "its own" : formatIdList(counters)}; ${bits} bits`],
      ...registers.map(({ name, value, fields }) => [
        name,
        `${value}  ${Object.entries(fields)
          .map((pair) => pair.join("="))
          .join(" ")}`,
      ]),
      ...(config === null || perfEvent === null
        ? []
        : [["perf_event", `${pmu} config=${config} config1=${config1 ?? ""} config2=${config2 ?? ""}`]]),
      ["perf stat -e", perfEvent ?? `not possible: ${whyNotPerf ?? ""}`],
    ]);
  }
}
