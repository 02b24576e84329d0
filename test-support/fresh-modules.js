// Runs before each unit test file. Files share a worker, and must not share the state of sources, helpers or timers.
import { vi } from "vitest";

vi.resetModules();
vi.useRealTimers();
vi.unstubAllEnvs();
vi.unstubAllGlobals();
