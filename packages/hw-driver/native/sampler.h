// A thread that reads perf descriptors at fixed times. addon.ts describes its interface, as NativeSampler.
#pragma once

#include <napi.h>

Napi::Function DefineSampler(Napi::Env env);
