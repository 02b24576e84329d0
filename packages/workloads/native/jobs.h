// The jobs that a team's threads run, read from the requests of JavaScript. src/addon.ts gives the types.
#pragma once

#include <functional>
#include <optional>

#include "arguments.h"
#include "chase.h"
#include "transfer.h"
#include "turn.h"

// What a job leaves for JavaScript. A timed job has a span, and a check has a verdict.
struct Outcome {
  std::optional<Span> span;
  std::optional<bool> is_right;
  std::optional<uint64_t> checksum;
  std::optional<Histogram> histogram;
  std::optional<TransferStatus> transfer;

  Napi::Value ToValue(Napi::Env env) const;
};

// It uses nothing of JavaScript's, and calls Begin() on its turn before any work that should be counted.
using Job = std::function<Outcome(Turn&)>;

// Checks a request. The job needs the region of `args` to stay mapped.
Job ReadJob(const std::string& call, Arguments& args);

Cycle ReadCycle(Arguments& args);
Engine ReadEngine(const Arguments& args);
