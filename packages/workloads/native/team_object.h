#pragma once

#include <napi.h>

// The class through which JavaScript drives a Team. src/addon.ts gives its type.
Napi::Function DefineTeamClass(Napi::Env env);
