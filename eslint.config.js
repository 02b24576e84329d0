import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const siblings = ["hw-driver", "workloads", "uncore-model", "report", "cli"].map((name) => `@pmon-bench/${name}`);
const forbid = (patterns) => ({ "no-restricted-imports": ["error", { patterns }] });

export default defineConfig(
  globalIgnores(["**/dist/", "**/build/", ".cache/", "pmon-results/"]),
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ["packages/*/src/**/*.ts", "bench/**/*.ts", "testbed/**/*.ts"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    },
  },
  // Only the command line joins packages, and the core, the model and the report do no I/O.
  { files: ["packages/{hw-driver,workloads}/src/**"], rules: forbid(siblings) },
  { files: ["packages/{pmon-core,uncore-model,report}/src/**"], rules: forbid([...siblings, "node:*"]) },
);
