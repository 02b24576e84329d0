// Counts are filed under the pass that took them, so that a ratio is made of counts from the same time.

export function labelInPass(event: string, pass: number): string {
  return `${event} in pass ${pass + 1}`;
}

/** A label, a saved formula or a message as people should read it. An event is the same whichever pass counted it. */
export function withoutPassLabels(text: string): string {
  // A plain name was quoted only because of its label.
  return text.replace(/"([A-Za-z_][\w.]*) in pass \d+"/g, "$1").replace(/ in pass \d+/g, "");
}
