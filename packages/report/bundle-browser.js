// Bundles each entry point in browser/ into a string in dist/browser-scripts.js, so that drawing a page needs no I/O.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const ENTRY_POINTS = {
  LINKS_SCRIPT: "browser/links.ts",
  PLANNER_SCRIPT: "browser/planner.ts",
  TOOLTIP_SCRIPT: "browser/tooltip.ts",
};

let [source, declarations] = ["", ""];
for (const [name, path] of Object.entries(ENTRY_POINTS)) {
  // For the browser platform, esbuild escapes "</script", so the text is safe inside a script element.
  const { outputFiles } = await build({
    entryPoints: [join(import.meta.dirname, path)],
    bundle: true,
    minify: true,
    platform: "browser",
    target: "es2020",
    write: false,
  });
  source += `export const ${name} = ${JSON.stringify(outputFiles[0].text)};\n`;
  declarations += `export declare const ${name}: string;\n`;
}

const dist = join(import.meta.dirname, "dist");
mkdirSync(dist, { recursive: true });
writeFileSync(join(dist, "browser-scripts.js"), source);
writeFileSync(join(dist, "browser-scripts.d.ts"), declarations);
