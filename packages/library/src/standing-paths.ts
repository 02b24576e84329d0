export { usablePerfmon, usablePlatformFiles } from "@pmon-bench/engine/counting";
