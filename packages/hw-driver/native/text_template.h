// Fills in the templates of pmon-core's text-template.ts.
#pragma once

#include <napi.h>

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

// An interval: the words that the descriptors gave at its two ends, and its times in seconds.
struct Window {
  const std::vector<uint64_t>& before;
  const std::vector<uint64_t>& after;
  double time;
  double seconds;
};

// Appends an interval's text, or throws Unusual. It holds no JavaScript value, so any thread may call it.
using TextTemplate = std::function<void(const Window&, std::string&)>;

// `counters` says where in a reading each counter's words are.
TextTemplate CompileTemplate(Napi::Value pieces, Napi::Array counters);
