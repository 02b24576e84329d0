// The Node-API bindings of the kernels. src/addon.ts gives the types.
#include <unistd.h>

#include "jobs.h"
#include "stream.h"
#include "team_object.h"

namespace {

using Info = const Napi::CallbackInfo&;

Napi::Value Number(Info info, double value) { return Napi::Number::New(info.Env(), value); }

Napi::Value InstructionSets(Info info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const InstructionSet& set : SupportedInstructionSets()) names[names.Length()] = set.name;
  return names;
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

Napi::Value Probe(Info info) { return Number(info, ProbeEngine(ReadEngine(Arguments(info)))); }

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  const auto add = [&](const char* name, auto function) { exports[name] = Napi::Function::New(env, function, name); };
  exports["pageBytes"] = getpagesize();
  exports["hasMemoryPolicy"] = HasMemoryPolicy();
  exports["Team"] = DefineTeamClass(env);
  add("instructionSets", InstructionSets);
  add("map", Map);
  add("unmap", Unmap);
  add("bind", Bind);
  add("locate", Locate);
  add("discard", Discard);
  add("address", Address);
  add("readLinks", ReadLinks);
  add("probeEngine", Probe);
  return exports;
}

}  // namespace

NODE_API_MODULE(workloads, Init)
