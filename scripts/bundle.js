// Bundles the built workspaces into dist/, which is what the npm package runs. Dependencies stay outside the bundle.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import ts from "typescript";
import { ROOT } from "./turbo.js";

const dist = join(ROOT, "dist");
const dependencies = Object.keys(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).dependencies);

async function bundleCode() {
  await build({
    absWorkingDir: ROOT,
    entryPoints: {
      index: "packages/library/dist/index.js",
      pmon: "packages/cli/bin/pmon.js",
      worker: "packages/workloads/dist/workers/worker.js",
    },
    outdir: dist,
    bundle: true,
    // Each command imports its code when it runs, and splitting keeps that code out of the other commands' start-up.
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: dependencies,
    // Errors take their names from their classes, which the bundler may rename.
    keepNames: true,
    logLevel: "warning",
  });
}

async function bundleTypes() {
  const types = await rollup({
    input: join(ROOT, "packages/library/dist/index.d.ts"),
    external: (id) => id.startsWith("node:") || dependencies.includes(id.split("/")[0]),
    plugins: [dts({ respectExternal: true, compilerOptions: { moduleResolution: ts.ModuleResolutionKind.Bundler } })],
    onwarn(warning) {
      if (warning.code === "UNRESOLVED_IMPORT") throw new Error(warning.message);
    },
  });
  await types.write({ file: join(dist, "index.d.ts"), format: "es" });
}

rmSync(dist, { recursive: true, force: true });
await Promise.all([bundleCode(), bundleTypes()]);
