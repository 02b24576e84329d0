import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { PROJECT } from "../test-support/files.js";

/** Each module keeps its original URL, by which it finds the addons, the worker and the experiments. */
const originalUrls = {
  name: "original-urls",
  setup: (bundler) =>
    bundler.onLoad({ filter: /\/packages\/[^/]+\/dist\/.*\.js$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8").replaceAll("import.meta.url", JSON.stringify(pathToFileURL(path))),
    })),
};

/**
 * Bundles pmon and resident.js as pmon.js and resident.js in a folder within the project. Under emulation, Node takes
 * far longer to resolve and read hundreds of modules than to run them.
 */
export async function bundleForGuest(outdir) {
  await build({
    entryPoints: {
      pmon: join(PROJECT, "packages/cli/bin/pmon.js"),
      resident: join(import.meta.dirname, "resident.js"),
    },
    outdir,
    bundle: true,
    splitting: true,
    minifyWhitespace: true,
    format: "esm",
    platform: "node",
    // piscina finds its worker beside itself, and Vega imports an optional native module.
    external: ["piscina", "vega"],
    // The CommonJS dependencies need `require` for Node's built-in modules.
    banner: { js: 'const require = process.getBuiltinModule("module").createRequire(import.meta.url);' },
    plugins: [originalUrls],
  });
}
