// The Node-API bindings of the kernels. src/addon.ts gives the types.
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "arguments.h"
#include "chase.h"
#include "flush.h"
#include "pingpong.h"
#include "stream.h"
#include "transfer.h"

namespace {

using Info = const Napi::CallbackInfo&;

Napi::Value Number(Info info, double value) { return Napi::Number::New(info.Env(), value); }

Napi::Object SpanObject(Napi::Env env, const Span& span) {
  Napi::Object object = Napi::Object::New(env);
  object["startNs"] = Napi::BigInt::New(env, span.start_ns);
  object["endNs"] = Napi::BigInt::New(env, span.end_ns);
  object["work"] = double(span.work);
  return object;
}

Napi::Object SpanObject(Napi::Env env, const Span& span, const Histogram& histogram) {
  Napi::Array buckets = Napi::Array::New(env);
  histogram.ForEach([&](uint64_t ns, uint64_t count) {
    Napi::Array bucket = Napi::Array::New(env, 2);
    bucket[0u] = double(ns);
    bucket[1u] = double(count);
    buckets[buckets.Length()] = bucket;
  });
  Napi::Object object = SpanObject(env, span);
  object["histogram"] = buckets;
  return object;
}

Napi::Value CurrentCpu(Info info) { return Number(info, sched_getcpu()); }

Napi::Value InstructionSets(Info info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const InstructionSet& set : SupportedInstructionSets()) names[names.Length()] = set.name;
  return names;
}

Napi::Value Pin(Info info) {
  // A plain cpu_set_t ends at CPU 1023.
  const size_t cpu = Arguments(info).Whole("cpu"), bytes = CPU_ALLOC_SIZE(cpu + 1);
  std::vector<cpu_set_t> set(bytes / sizeof(cpu_set_t) + 1);
  CPU_SET_S(cpu, bytes, set.data());
  ExemptThreadFromBalancing();
  return Number(info, sched_setaffinity(0, bytes, set.data()) == 0 ? syscall(SYS_gettid) : -errno);
}

Napi::Value Map(Info info) {
  Arguments args(info);
  const uint64_t alignment = args.Whole("alignment");
  args.Require(__builtin_popcountll(alignment) == 1, "The alignment is not a power of two");
  return Number(info, Region::Map(args.Whole("bytes"), alignment, args.Flag("hugePages")));
}

void Unmap(Info info) { Region::Unmap(Arguments(info).Whole("region")); }

Napi::Value Bind(Info info) {
  Arguments args(info);
  return Number(info, args.Memory().Bind(args.Wholes("nodes", 1 << 16)));
}

Napi::Value Locate(Info info) {
  Arguments args(info);
  const std::vector<uint64_t> offsets = args.Wholes("offsets", args.Memory().bytes);
  auto nodes = Napi::Int32Array::New(args.env, offsets.size());
  return args.Memory().Locate(offsets, nodes.Data()) == 0 ? Napi::Value(nodes) : args.env.Null();
}

Napi::Value Discard(Info info) { return Number(info, Arguments(info).Memory().Discard()); }

Napi::Value Address(Info info) {
  return Napi::BigInt::New(info.Env(), uint64_t{reinterpret_cast<uintptr_t>(Arguments(info).Memory().base)});
}

Napi::Value Touch(Info info) {
  Arguments args(info);
  const uint64_t bytes = args.Whole("bytes"), page_bytes = getpagesize();
  volatile char* const start = args.Bytes(args.Whole("offset"), bytes);
  Span span{NowNs(), 0, 0};
  // A read first would map the shared zero page, and the page would fault twice.
  for (uint64_t at = 0; at < bytes; at += page_bytes, ++span.work) start[at] = 1;
  span.end_ns = NowNs();
  return SpanObject(args.env, span);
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
          args.OneOf<Prefetch>("prefetch", {"none", "l1", "l2", "page"})};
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

void Flush(Info info) {
  Arguments args(info);
  FlushLines(args.Bytes(args.Whole("offset"), args.Whole("bytes")), args.Whole("bytes"));
}

void Fill(Info info) {
  Arguments args(info);
  FillArray(ReadArray(args, "offset"), args.Whole("arrayBytes") / sizeof(double), args.Whole("which"));
}

Napi::Value Stream(Info info) {
  Arguments args(info);
  const LoopChoice choice = ReadChoice(args);
  Loop loop = nullptr;
  for (const InstructionSet& set : SupportedInstructionSets()) {
    if (set.name == args.Text("isa")) loop = set.find_loop(choice);
  }
  args.Require(loop != nullptr, "This processor has no such loop");
  Progress progress = ReadProgress(args);
  const Span span = RunStream(loop, choice.streams, ReadArrays(args), ReadLimit(args), ReadPace(args), progress);
  Napi::Object result = SpanObject(args.env, span);
  result["checksum"] = Napi::BigInt::New(args.env, progress.checksum);
  return result;
}

Napi::Value CheckStream(Info info) {
  Arguments args(info);
  return Napi::Boolean::New(args.env, ResultsAreRight(ReadChoice(args), ReadArrays(args), ReadProgress(args)));
}

Cycle ReadCycle(Arguments& args) {
  const uint64_t lines = args.Whole("lines"), window_lines = args.Whole("windowLines"), laps = args.Whole("laps");
  args.Require(__builtin_popcountll(laps) == 1, "The number of laps is not a power of two");
  args.Require(lines > 0 && window_lines > 0 && lines % laps == 0 && window_lines % laps == 0,
               "The cycle and its windows must hold whole groups of lines");
  return {args.Bytes(args.Whole("offset"), lines * kLineBytes), lines, window_lines, laps, args.Whole("seed")};
}

void Link(Info info) {
  Arguments args(info);
  ReadCycle(args).Link();
}

Napi::Value Walk(Info info) {
  Arguments args(info);
  const Cycle cycle = ReadCycle(args);
  const uint64_t position = args.Whole("position"), duration_ns = args.Whole("durationNs"),
                 chains = args.Whole("chains");
  if (chains > 1) return SpanObject(args.env, cycle.WalkChains(position, duration_ns, chains));
  Histogram batches;
  const Span span = cycle.Walk(position, duration_ns, args.Whole("batchLoads"), batches);
  return SpanObject(args.env, span, batches);
}

// For each line, the number of the line that it points at, as read from the buffer itself.
Napi::Value ReadLinks(Info info) {
  Arguments args(info);
  const Cycle cycle = ReadCycle(args);
  auto next = Napi::Uint32Array::New(args.env, cycle.lines);
  for (uint64_t line = 0; line < cycle.lines; ++line) {
    next[line] = (*reinterpret_cast<char**>(cycle.base + line * kLineBytes) - cycle.base) / kLineBytes;
  }
  return next;
}

Napi::Value Pingpong(Info info) {
  Arguments args(info);
  const uint64_t lines = args.Whole("lines"), spacing_bytes = args.Whole("spacingBytes");
  args.Require(
      lines > 1 && lines < 1 << 20 && spacing_bytes > 0 && spacing_bytes < 1 << 30 && spacing_bytes % kLineBytes == 0,
      "A ping-pong needs at least two lines, spaced by whole cache lines");
  const Rally rally{args.Bytes(args.Whole("offset"), lines * spacing_bytes), lines, spacing_bytes,
                    args.Word("firstMessage")};
  return SpanObject(args.env, args.Flag("serves") ? rally.Serve(args.Whole("durationNs")) : rally.Return());
}

Engine ReadEngine(const Arguments& args) { return args.OneOf<Engine>("engine", {"io_uring", "aio"}); }

Napi::Value Probe(Info info) { return Number(info, ProbeEngine(ReadEngine(Arguments(info)))); }

void ScrambleSlice(Info info) {
  Arguments args(info);
  Scramble(args.Bytes(args.Whole("offset"), args.Whole("bytes")), args.Whole("bytes"));
}

Napi::Value TransferBlocks(Info info) {
  Arguments args(info);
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
  Span span;
  Histogram latencies;
  bool registered;
  const int error = RunTransfer(transfer, span, latencies, registered);
  Napi::Object result = SpanObject(args.env, span, latencies);
  result["errno"] = error;
  result["registered"] = registered;
  return result;
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  const auto add = [&](const char* name, auto function) { exports[name] = Napi::Function::New(env, function, name); };
  exports["pageBytes"] = getpagesize();
  exports["hasMemoryPolicy"] = HasMemoryPolicy();
  add("instructionSets", InstructionSets);
  add("currentCpu", CurrentCpu);
  add("pin", Pin);
  add("map", Map);
  add("unmap", Unmap);
  add("bind", Bind);
  add("locate", Locate);
  add("discard", Discard);
  add("address", Address);
  add("touch", Touch);
  add("fill", Fill);
  add("flush", Flush);
  add("stream", Stream);
  add("checkStream", CheckStream);
  add("link", Link);
  add("walk", Walk);
  add("readLinks", ReadLinks);
  add("pingpong", Pingpong);
  add("probeEngine", Probe);
  add("scramble", ScrambleSlice);
  add("transfer", TransferBlocks);
  return exports;
}

}  // namespace

NODE_API_MODULE(workloads, Init)
