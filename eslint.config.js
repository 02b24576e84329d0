import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

export default defineConfig(
  globalIgnores(["**/dist/", "**/build/", ".cache/", "pmon-results/", "**/test/fixtures/"]),
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ["packages/*/{src,browser}/**/*.ts", "bench/**/*.ts", "testbed/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  // Only cli knows a terminal. .dependency-cruiser.js has the rules for imports.
  {
    files: ["packages/*/src/**"],
    ignores: ["packages/cli/**"],
    rules: {
      "no-console": "error",
      "no-restricted-properties": [
        "error",
        ...["stdout", "stderr", "exit", "exitCode"].map((property) => ({ object: "process", property })),
      ],
      "no-restricted-imports": ["error", "node:process", "node:console", "process", "console"],
    },
  },
  {
    files: ["packages/{pmon-core,uncore-model,analysis,report}/src/**"],
    rules: { "no-restricted-globals": ["error", "process", "fetch"] },
  },
);
