import { createRequire } from "node:module";
import Ajv from "ajv";
import { compile } from "vega-lite";

let validate;

export const specsIn = (page) =>
  [...page.matchAll(/class="vega-lite">(.*?)<\/script>/g)].map(([, json]) => JSON.parse(json));

/** What Vega-Lite's own schema and compiler have against a page's charts. */
export function complaintsAbout(page) {
  const schema = createRequire(import.meta.url)("vega-lite/vega-lite-schema.json");
  validate ??= new Ajv({ strict: false, validateFormats: false, code: { optimize: false } }).compile(schema);
  const complaints = [];
  const complain = (...words) => complaints.push(words.join(" "));
  const logger = { level: () => logger, warn: complain, error: complain, info: () => logger, debug: () => logger };
  for (const spec of specsIn(page)) {
    if (!validate(spec)) complain(JSON.stringify(validate.errors[0]));
    compile(spec, { logger });
  }
  return complaints;
}
