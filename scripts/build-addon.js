// Compiles native/*.cc of the package in the current folder into build/addon.node.
// It calls the compiler itself: node-gyp would also need Python, make and a download of Node's headers.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { parseArgs, promisify } from "node:util";

const { values: options } = parseArgs({ options: { out: { type: "string", default: "build" } } });
const require = createRequire(resolve("package.json"));
const words = (text) => text?.split(/\s+/).filter(Boolean) ?? [];
const [compiler = "c++", ...compilerArguments] = words(process.env.CXX);

const flags = [
  ...words("-std=c++17 -O3 -fPIC -fvisibility=hidden -Wall -Wextra -Wshadow -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS"),
  // A worker may be terminated within a native call, whose error then has nowhere to go.
  "-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS",
  ...["-isystem", dirname(require.resolve("node-addon-api"))],
  ...["-isystem", require("node-api-headers").include_dir],
  ...words(process.env.CXXFLAGS),
];

async function compile(args) {
  const { stderr } = await promisify(execFile)(compiler, [...compilerArguments, ...args], { maxBuffer: 1 << 26 });
  process.stderr.write(stderr);
}

/** A source file asks for its own flags with a line such as `// build-flags(x86_64): -mavx`. */
function ownFlags(source, target) {
  const lines = readFileSync(source, "utf8").matchAll(/^\/\/ build-flags\((\w+)\): (.*)$/gm);
  return [...lines].filter(([, machine]) => target.startsWith(machine)).flatMap(([, , text]) => words(text));
}

let work;
try {
  const { stdout: target } = await promisify(execFile)(compiler, [...compilerArguments, "-dumpmachine"]);
  mkdirSync(options.out, { recursive: true });
  // Several first uses may compile at once, as from the nodes of a cluster.
  work = mkdtempSync(join(options.out, "work-"));
  const objects = await Promise.all(
    readdirSync("native")
      .filter((name) => name.endsWith(".cc"))
      .map(async (name) => {
        const [source, object] = [join("native", name), join(work, `${name}.o`)];
        await compile([...flags, ...ownFlags(source, target), "-c", source, "-o", object]);
        return object;
      }),
  );
  // A running process may have the old addon mapped, so replace the file and never write into it.
  const fresh = join(work, "addon.node");
  await compile([...flags, "-shared", "-pthread", ...objects, "-o", fresh]);
  renameSync(fresh, join(options.out, "addon.node"));
} catch (error) {
  console.error(
    error.code === "ENOENT"
      ? `Cannot find the C++ compiler "${compiler}". Install g++ (Debian, Ubuntu) or gcc-c++ (RHEL, SUSE), or set CXX.`
      : error.message,
  );
  process.exitCode = 1;
} finally {
  if (work) rmSync(work, { recursive: true, force: true });
}
