import { readFileSync } from "node:fs";
import { INSTALLATION } from "./installation.js";

export const VERSION = (JSON.parse(readFileSync(INSTALLATION.manifest, "utf8")) as { version: string }).version;
