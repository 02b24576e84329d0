// Searches for formulas on the simulated E5-2680, or on a made-up machine.
import { checkSearchOptions, modelMachine, planSearch, searchLive } from "@pmon-bench/engine";
import { SNBEP, findPlatform } from "@pmon-bench/pmon-core";

/** By Intel's guide, the events that count each quantity, or a fixed multiple of it. */
export const RIGHT_EVENTS = {
  "dram.read": ["CAS_COUNT.RD", "RPQ_INSERTS", "HA.REQUESTS.READS"],
  "dram.write": ["CAS_COUNT.WR", "WPQ_INSERTS", "HA.REQUESTS.WRITES", "HA.IMC_WRITES"],
  "link.data": ["FLITS_G0.DATA", "FLITS_G1.DRS", "QPI.DRS."],
  "dma.toHost": ["opc=PCIItoM"],
};

export function searchOn(machine, quantity, options = {}, onProgress = undefined) {
  const settings = checkSearchOptions(quantity, options);
  return searchLive(planSearch(settings, machine), settings, machine, onProgress);
}

/** The model with its events and none of its catalogue's metrics. `model` holds the options of `modelMachine`. */
export function modelWithoutMetrics(model = {}) {
  const machine = modelMachine(model);
  const catalogue = Object.assign(Object.create(null), SNBEP, {
    metrics: [],
    findEvents: (name) => SNBEP.findEvents(name),
  });
  const host = { ...machine.target.host, platform: { ...findPlatform("snbep"), catalogue } };
  return { ...machine, target: { ...machine.target, host } };
}

/** The formulas and verdicts of a search that is denied the right events. */
export async function searchWithoutRightEvents({ quantity, model }) {
  const { formulas } = await searchOn(modelWithoutMetrics(model), quantity, { exclude: RIGHT_EVENTS[quantity] });
  return formulas.map(({ formula, verdict }) => ({ quantity, ...model, formula, verdict }));
}
