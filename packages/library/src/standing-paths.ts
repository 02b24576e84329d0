export { type UsablePath, usablePerfmon, usablePlatformFiles } from "@pmon-bench/engine/counting";
