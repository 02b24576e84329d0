import type { TopLevelSpec } from "vega-lite";

/**
 * Markup that is safe to put in the page, and charts that are still to be drawn. Anything else is text, and gets
 * escaped.
 */
export class Html {
  readonly parts: readonly (string | TopLevelSpec)[];

  constructor(parts: string | readonly (string | TopLevelSpec)[]) {
    this.parts = typeof parts === "string" ? [parts] : parts;
  }
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

function partsOf(content: Content): Html["parts"] {
  if (content instanceof Html) return content.parts;
  if (typeof content === "string") return [content.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`)];
  if (typeof content === "number") return [String(content)];
  return content ? content.flatMap(partsOf) : [];
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.flatMap((part, index) => [part.replace(/\n\s+/g, "\n"), ...partsOf(contents[index])]));
}

/** Text in which `backticks` mark commands, as in our terminal messages. */
export function prose(text: string): Content {
  return text.split("`").map((part, index) => (index % 2 === 1 ? html`<code>${part}</code>` : part));
}

/** Data for a script, in which no text can end the element. */
export function jsonScript(name: string, data: unknown): string {
  return `<script type="application/json" class="${name}">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>`;
}
