// Lays the built workspaces out in dist/ as one package, in which they import each other by path.
import { cpSync, existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const root = join(import.meta.dirname, "..");
const dist = join(root, "dist");
const manifestOf = (name) => JSON.parse(readFileSync(join(root, "packages", name, "package.json"), "utf8"));

rmSync(dist, { recursive: true, force: true });
for (const name of readdirSync(join(root, "packages"))) {
  const from = join(root, "packages", name);
  // The compiler leaves the output of deleted sources behind.
  const isCurrent = (path) =>
    !/\.(js|ts|map)$/.test(path) ||
    existsSync(join(from, "src", relative(join(from, "dist"), path).replace(/\.(js|d\.ts)$/, ".ts")));
  cpSync(join(from, "dist"), join(dist, name, "dist"), { recursive: true, filter: isCurrent });
  for (const part of ["bin", "native"].filter((own) => existsSync(join(from, own))))
    cpSync(join(from, part), join(dist, name, part), { recursive: true });
  writeFileSync(
    join(dist, name, "package.json"),
    JSON.stringify({ type: "module", version: manifestOf(name).version }),
  );
}

for (const file of readdirSync(dist, { recursive: true }).filter((name) => /\.(js|ts)$/.test(name))) {
  const path = join(dist, file);
  const text = readFileSync(path, "utf8")
    .replace(/"@pmon-bench\/([\w-]+)(\/[\w-]+)?"/g, (_, name, entry = "") =>
      JSON.stringify(relative(dirname(path), join(dist, name, manifestOf(name).exports[`.${entry}`]))),
    )
    .replace(/\n\/\/# sourceMappingURL=.*/, "\n");
  writeFileSync(path, text);
}
