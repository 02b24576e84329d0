// Settings and checks for the events that are known by their perf_event codes.
import { HostError } from "../errors.js";
import type { NamedMetric } from "../metrics.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import { checkThreadFilter, kernelFaultsOf } from "../platforms/pmus.js";
import type { SettingsLog } from "../uncore/build-event.js";
import { fieldNameOf } from "../uncore/settings.js";
import type { Vocabulary } from "./look-up.js";
import type { Setting } from "./syntax.js";

/** On a platform's or Intel's event, a setting after `with:` is one of Intel's modifiers. */
export function withSettings(
  event: ResolvedEvent,
  settings: readonly Setting[],
  { events, pmus }: Vocabulary,
  log: SettingsLog,
): ResolvedEvent {
  if (!event.named || settings.length === 0 || event.source.includes("/")) return event;
  for (const setting of settings) {
    log.understood.add(setting);
    log.effective.add(setting);
  }
  const modifiers = settings.map((setting) => `${fieldNameOf(setting)}=${setting.value}`);
  return events?.resolve([event.source, ...modifiers].join(":"), pmus) ?? event;
}

/** Refuses an event that would count something else, and returns warnings of known faults. */
export function checkPerfEvent(event: ResolvedEvent, { platform, pmus }: Vocabulary): string[] {
  checkThreadFilter(event, pmus);
  const { source, named, boxes } = event;
  const isUnfiltered = named?.filter !== undefined && boxes.every(({ config1, config2 }) => (config1 | config2) === 0n);
  return [
    ...kernelFaultsOf(event, platform),
    ...(isUnfiltered
      ? [
          `${source} depends on the filter ${named.filter ?? ""}, which is not set, so it may count nothing. Add a modifier such as :opc=0x182.`,
        ]
      : []),
  ];
}

/** Refuses an unsupported metric, and returns a warning for an unconfirmed one. */
export function checkMetric({ name, unsupported, unconfirmed }: NamedMetric): string[] {
  if (unsupported !== undefined) throw new HostError(`${name} is unsupported. ${unsupported}`);
  return unconfirmed === undefined ? [] : [`${name} is unconfirmed. ${unconfirmed}`];
}
