// The import directions between packages, and the ban on cycles. `npm run lint` checks them.
const CORE = ["pmon-core"];
const ENGINE_PARTS = [...CORE, "hw-driver", "workloads", "uncore-model", "analysis"];
const LIBRARY_PARTS = [...ENGINE_PARTS, "engine", "recordings", "report"];

/** Each package, and those of ours that it may import. */
const MAY_IMPORT = {
  "pmon-core": [],
  "hw-driver": CORE,
  workloads: CORE,
  "uncore-model": CORE,
  analysis: CORE,
  recordings: CORE,
  report: [...CORE, "analysis"],
  engine: ENGINE_PARTS,
  library: LIBRARY_PARTS,
  cli: [...LIBRARY_PARTS, "library"],
};

const WITHOUT_IO = ["pmon-core", "uncore-model", "analysis", "report"];

/** turbo.json keeps these packages' test results when only a package above them changes. */
const TESTED_ALONE = ["pmon-core", "hw-driver", "uncore-model", "analysis", "recordings", "report"];

const anyOf = (names) => `^packages/(${names.join("|")})/`;
const sourcesOf = (names) => `${anyOf(names)}(src|browser)/`;
const ALL = Object.keys(MAY_IMPORT);
const rule = (name, comment, from, to, rest) => ({ name, comment, severity: "error", from, to, ...rest });

export default {
  forbidden: [
    ...Object.entries(MAY_IMPORT).map(([name, allowed]) =>
      rule(
        "import-direction",
        `Of our packages, ${name} may import: ${allowed.join(", ") || "none"}.`,
        { path: sourcesOf([name]) },
        { path: "^packages/", pathNot: anyOf([name, ...allowed]) },
      ),
    ),
    ...TESTED_ALONE.map((name) =>
      rule(
        "test-outside-its-cache-key",
        `A change in that package would not run ${name}'s tests again. Move the test to the higher package.`,
        { path: `${anyOf([name])}test/` },
        { path: "^packages/", pathNot: anyOf([name, ...MAY_IMPORT[name]]), reachable: true },
      ),
    ),
    rule(
      "unlisted-package",
      "Add the new package to MAY_IMPORT.",
      { path: "^packages/", pathNot: anyOf(ALL) },
      { path: "^packages/" },
    ),
    rule(
      "relative-import-across-packages",
      "Import another package by its name.",
      { path: sourcesOf(ALL) },
      { dependencyTypes: ["local"], dependencyTypesNot: ["aliased-workspace"], pathNot: "^packages/$1/" },
    ),
    rule(
      "terminal-outside-cli",
      "Only cli knows a terminal. Other packages report through callbacks and results.",
      { path: sourcesOf(ALL), pathNot: anyOf(["cli"]) },
      { path: ["(^|node_modules/)(commander|cli-progress|cli-table3)(/|$)", "^(node:)?(tty|readline)(/|$)"] },
    ),
    rule("no-io", "This package does no I/O.", { path: sourcesOf(WITHOUT_IO) }, { dependencyTypes: ["core"] }),
    rule("file-cycle", "Move what both files need into a third.", {}, { circular: true }),
    rule(
      "folder-cycle",
      "The engine's folders must import each other in one direction.",
      { path: "^packages/engine/src/[^/]+$" },
      { circular: true },
      { scope: "folder" },
    ),
    rule("unresolved", "An import that cannot be resolved escapes every other rule.", {}, { couldNotResolve: true }),
  ],
  options: {
    // Imports of types count too.
    tsPreCompilationDeps: true,
    exclude: { path: "/test/fixtures/" },
    doNotFollow: { path: "(^|/)(node_modules|dist)/" },
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
    skipAnalysisNotInRules: true,
  },
};
