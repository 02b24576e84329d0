import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { PROJECT } from "./files.js";

export const PAGES = [
  "README.md",
  ...readdirSync(join(PROJECT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

export function examplesIn(page, language) {
  const blocks = readFileSync(join(PROJECT, page), "utf8").matchAll(/^( *)```(\w+)\n(.*?)^ *```/gms);
  return [...blocks]
    .filter(([, , own]) => own === language)
    .map(([, indent, , text]) => text.replaceAll(new RegExp(`^${indent}`, "gm"), ""));
}
