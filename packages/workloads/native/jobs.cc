#include "jobs.h"

#include <unistd.h>

#include <map>

#include "flush.h"
#include "pingpong.h"
#include "stream.h"

namespace {

// A job that prepares nothing.
template <class Work>
Job Simply(Work work) {
  return [work](Turn& turn) {
    Outcome outcome;
    if (turn.Begin()) work(turn, outcome);
    return outcome;
  };
}

Job Touch(Arguments& args) {
  const uint64_t bytes = args.Whole("bytes"), page_bytes = getpagesize();
  volatile char* const start = args.Bytes(args.Whole("offset"), bytes);
  return Simply([=](Turn& turn, Outcome& outcome) {
    Span span{NowNs(), 0, 0};
    // A read first would map the shared zero page, and the page would fault twice.
    for (uint64_t at = 0; at < bytes && !turn.IsCancelled(); at += page_bytes, ++span.work) start[at] = 1;
    span.end_ns = NowNs();
    outcome.span = span;
  });
}

double* ReadArray(Arguments& args, const char* key) {
  const uint64_t bytes = args.Whole("arrayBytes");
  args.Require(bytes > 0 && bytes % kArrayGranuleBytes == 0, "The array is not a whole number of granules");
  return reinterpret_cast<double*>(args.Bytes(args.Whole(key), bytes));
}

Arrays ReadArrays(Arguments& args) {
  return {ReadArray(args, "a"), ReadArray(args, "b"), ReadArray(args, "c"), args.Whole("arrayBytes") / sizeof(double)};
}

size_t ReadOperation(const Arguments& args) {
  std::vector<const char*> names;
  for (const Operation& operation : Operations()) names.push_back(operation.name);
  return args.OneOf<size_t>("operation", names);
}

LoopChoice ReadChoice(const Arguments& args) {
  const uint64_t streams = args.Whole("streams");
  args.Require(streams <= 8 && __builtin_popcountll(streams) == 1, "There are loops for 1, 2, 4 and 8 streams");
  return {ReadOperation(args), args.Flag("nonTemporal"), int(streams),
          args.OneOf<Prefetch>("prefetch", {"none", "l1", "l2", "page", "near", "nta", "far"})};
}

Progress ReadProgress(const Arguments& args) {
  const Progress progress{args.Whole("elements"), args.Word("checksum")};
  args.Require(progress.elements * sizeof(double) % kArrayGranuleBytes == 0,
               "The progress is not a whole number of granules");
  return progress;
}

Pace ReadPace(const Arguments& args) {
  const uint64_t burst_bytes = args.Whole("burstBytes"), period_ns = args.Whole("periodNs");
  args.Require(period_ns == 0 || (burst_bytes > 0 && burst_bytes % kArrayGranuleBytes == 0),
               "The burst is not a whole number of granules");
  return {burst_bytes / sizeof(double), period_ns};
}

Limit ReadLimit(const Arguments& args) {
  const uint64_t most_bytes = args.Whole("mostBytes");
  args.Require(most_bytes % kArrayGranuleBytes == 0, "The limit is not a whole number of granules");
  return {args.Whole("durationNs"), most_bytes > 0 ? most_bytes / sizeof(double) : UINT64_MAX};
}

Job Flush(Arguments& args) {
  const uint64_t bytes = args.Whole("bytes");
  char* const start = args.Bytes(args.Whole("offset"), bytes);
  return Simply([=](Turn&, Outcome&) { FlushLines(start, bytes); });
}

Job Fill(Arguments& args) {
  double* const array = ReadArray(args, "offset");
  const uint64_t count = args.Whole("arrayBytes") / sizeof(double), which = args.Whole("which");
  return Simply([=](Turn&, Outcome&) { FillArray(array, count, which); });
}

Job Stream(Arguments& args) {
  const LoopChoice choice = ReadChoice(args);
  const std::string isa = args.Text("isa");
  Loop loop = nullptr;
  for (const InstructionSet& set : SupportedInstructionSets()) {
    if (set.name == isa) loop = set.find_loop(choice);
  }
  args.Require(loop != nullptr, "This processor has no such loop");
  return Simply([=, arrays = ReadArrays(args), limit = ReadLimit(args), pace = ReadPace(args),
                 before = ReadProgress(args)](Turn& turn, Outcome& outcome) {
    Progress progress = before;
    outcome.span = RunStream(loop, choice.streams, arrays, limit, pace, progress, turn);
    outcome.checksum = progress.checksum;
  });
}

Job CheckStream(Arguments& args) {
  return Simply([choice = ReadChoice(args), arrays = ReadArrays(args), progress = ReadProgress(args)](
                    Turn&, Outcome& outcome) { outcome.is_right = ResultsAreRight(choice, arrays, progress); });
}

Job Link(Arguments& args) {
  return Simply([cycle = ReadCycle(args)](Turn& turn, Outcome&) { cycle.Link(turn); });
}

Job Walk(Arguments& args) {
  const Cycle cycle = ReadCycle(args);
  const uint64_t position = args.Whole("position"), duration_ns = args.Whole("durationNs"),
                 chains = args.Whole("chains"), batch_loads = args.Whole("batchLoads");
  const bool to_own = args.Flag("toOwn");
  args.Require(chains > 0, "A walk needs a chain");
  if (chains > 1 || to_own) {
    return Simply([=](Turn& turn, Outcome& outcome) {
      outcome.span = cycle.WalkChains(position, duration_ns, chains, to_own, turn);
    });
  }
  return [=](Turn& turn) {
    Outcome outcome;
    Histogram& batches = outcome.histogram.emplace();
    if (turn.Begin()) outcome.span = cycle.Walk(position, duration_ns, batch_loads, batches, turn);
    return outcome;
  };
}

Job Pingpong(Arguments& args) {
  const uint64_t lines = args.Whole("lines"), spacing_bytes = args.Whole("spacingBytes");
  args.Require(
      lines > 1 && lines < 1 << 20 && spacing_bytes > 0 && spacing_bytes < 1 << 30 && spacing_bytes % kLineBytes == 0,
      "A ping-pong needs at least two lines, spaced by whole cache lines");
  const Rally rally{args.Bytes(args.Whole("offset"), lines * spacing_bytes), lines, spacing_bytes,
                    args.Word("firstMessage")};
  return Simply(
      [=, serves = args.Flag("serves"), duration_ns = args.Whole("durationNs")](Turn& turn, Outcome& outcome) {
        outcome.span = serves ? rally.Serve(duration_ns, turn) : rally.Return(turn);
      });
}

Job ScrambleSlice(Arguments& args) {
  const uint64_t bytes = args.Whole("bytes");
  char* const start = args.Bytes(args.Whole("offset"), bytes);
  return Simply([=](Turn&, Outcome&) { Scramble(start, bytes); });
}

Job TransferBlocks(Arguments& args) {
  const uint64_t block_bytes = args.Whole("blockBytes"), depth = args.Whole("queueDepth"),
                 file_blocks = args.Whole("fileBlocks");
  args.Require(block_bytes > 0 && block_bytes <= 1 << 30 && depth > 0 && depth <= 1 << 15 && file_blocks > 0,
               "The block size, depth or file size is out of range");
  const Transfer transfer{ReadEngine(args),
                          int(args.Whole("fd")),
                          args.Flag("toHost"),
                          args.Bytes(args.Whole("offset"), depth * block_bytes),
                          block_bytes,
                          depth,
                          file_blocks,
                          args.Flag("shuffled"),
                          args.Whole("position"),
                          args.Whole("durationNs"),
                          args.Whole("mostBlocks"),
                          args.Flag("mayRegister")};
  return [=](Turn& turn) {
    Outcome outcome;
    outcome.transfer = RunTransfer(transfer, outcome.span.emplace(), outcome.histogram.emplace(), turn);
    return outcome;
  };
}

Napi::Array BucketsOf(Napi::Env env, const Histogram& histogram) {
  Napi::Array buckets = Napi::Array::New(env);
  histogram.ForEach([&](uint64_t ns, uint64_t count) {
    Napi::Array bucket = Napi::Array::New(env, 2);
    bucket[0u] = double(ns);
    bucket[1u] = double(count);
    buckets[buckets.Length()] = bucket;
  });
  return buckets;
}

}  // namespace

Job ReadJob(const std::string& call, Arguments& args) {
  // Never destroyed: a worker may still be reading jobs while the process exits.
  static const auto& readers = *new std::map<std::string, Job (*)(Arguments&)>{{"touch", Touch},
                                                                               {"fill", Fill},
                                                                               {"flush", Flush},
                                                                               {"stream", Stream},
                                                                               {"checkStream", CheckStream},
                                                                               {"link", Link},
                                                                               {"walk", Walk},
                                                                               {"pingpong", Pingpong},
                                                                               {"scramble", ScrambleSlice},
                                                                               {"transfer", TransferBlocks}};
  const auto reader = readers.find(call);
  args.Require(reader != readers.end(), "There is no such job");
  return reader->second(args);
}

Cycle ReadCycle(Arguments& args) {
  const uint64_t lines = args.Whole("lines"), window_lines = args.Whole("windowLines"), laps = args.Whole("laps");
  args.Require(__builtin_popcountll(laps) == 1, "The number of laps is not a power of two");
  args.Require(lines > 0 && window_lines > 0 && lines % laps == 0 && window_lines % laps == 0,
               "The cycle and its windows must hold whole groups of lines");
  return {args.Bytes(args.Whole("offset"), lines * kLineBytes), lines, window_lines, laps, args.Whole("seed")};
}

Engine ReadEngine(const Arguments& args) { return args.OneOf<Engine>("engine", {"io_uring", "aio"}); }

Napi::Value Outcome::ToValue(Napi::Env env) const {
  if (is_right) return Napi::Boolean::New(env, *is_right);
  if (!span) return env.Undefined();
  Napi::Object object = Napi::Object::New(env);
  object["startNs"] = Napi::BigInt::New(env, span->start_ns);
  object["endNs"] = Napi::BigInt::New(env, span->end_ns);
  object["work"] = double(span->work);
  if (checksum) object["checksum"] = Napi::BigInt::New(env, *checksum);
  if (histogram) object["histogram"] = BucketsOf(env, *histogram);
  if (transfer) {
    object["errno"] = transfer->error;
    object["registered"] = transfer->is_registered;
  }
  return object;
}
