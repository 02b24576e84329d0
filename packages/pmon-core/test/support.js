import { SNBEP, compileEvent, compileFormula, perfConfigOf, planCounting, registerVocabulary } from "../src/index.ts";

export const VOCABULARY = registerVocabulary();
export const TWO_NODES = new Map([
  [0, 0],
  [1, 1],
]);

export const compile = (text) => compileFormula(text, VOCABULARY);
export const eventOf = (text) => compileEvent(text, VOCABULARY).tree.event;
export const wordsOf = (text, socket = 0, nodes = TWO_NODES) => perfConfigOf(eventOf(text), socket, nodes);
export const planOf = (metrics, events = []) => planCounting({ metrics, events }, VOCABULARY, [0, 1]);

/** The event with a value for each filter that it needs. */
export function usable({ fullName, needs, box }) {
  return needs.length > 0 ? `${fullName} with:{${needs.map((name) => box.filters[name].example)}}` : fullName;
}

export const SUPPORTED_METRICS = SNBEP.metrics.filter(({ missingEvent }) => !missingEvent).map(({ name }) => name);
