// Settings and checks for the events that are known by their perf_event codes.
import { HostError } from "../errors.js";
import type { NamedMetric } from "../metrics.js";
import { pmuFamily } from "../perf/pmu.js";
import type { ResolvedEvent } from "../perf/resolve-event.js";
import { checkDriverKeeps, unsetFilterWarnings } from "../platforms/driver-limits.js";
import { placementOf } from "../platforms/placement.js";
import { describeBox, kernelFaultsOf } from "../platforms/pmus.js";
import type { SettingsLog } from "../uncore/build-event.js";
import { fieldNameOf } from "../uncore/settings.js";
import { eventLabel } from "./evaluate.js";
import type { Vocabulary } from "./look-up.js";
import type { Setting } from "./syntax.js";
import type { PerfEvent } from "./terms.js";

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

/** Readies an event for the scheduler. It refuses one that would count something else, and warns of known faults. */
export function checkedPerfEvent(
  resolved: ResolvedEvent,
  { platform, pmus }: Vocabulary,
): { event: PerfEvent; warnings: string[] } {
  const box = describeBox(resolved, platform, pmus);
  const ofDriver = checkDriverKeeps(resolved, box);
  const { warnings: ofPlacement, ...placement } = placementOf(resolved, box, platform);
  return {
    // The key is the event's text, because two events can be given the same name.
    event: { ...resolved, key: eventLabel(resolved.source), pmu: pmuFamily(box.words.pmu), ...placement },
    warnings: [
      ...kernelFaultsOf(resolved, platform, pmus),
      ...ofDriver,
      ...ofPlacement,
      ...unsetFilterWarnings(resolved, box),
    ],
  };
}

/** Refuses an unsupported metric, and returns a warning for an unconfirmed one. */
export function checkMetric({ name, unsupported, unconfirmed }: NamedMetric): string[] {
  if (unsupported !== undefined) throw new HostError(`${name} is unsupported. ${unsupported}`);
  return unconfirmed === undefined ? [] : [`${name} is unconfirmed. ${unconfirmed}`];
}
