// The system calls that Node lacks. Closing a counter and reaching a register need nothing native.
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <linux/perf_event.h>
#include <napi.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "sampler.h"

namespace {

Napi::Value ResultOrErrno(Napi::Env env, long result) { return Napi::Number::New(env, result < 0 ? -errno : result); }

Napi::Value Open(const Napi::CallbackInfo& info) {
  const auto request = info[0].As<Napi::Object>();
  const auto integer = [&](const char* key) { return request.Get(key).As<Napi::Number>().Int64Value(); };
  const auto flag = [&](const char* key) { return request.Get(key).As<Napi::Boolean>().Value(); };
  const auto word = [&](const char* key) {
    bool lossless = false;
    const uint64_t value = request.Get(key).As<Napi::BigInt>().Uint64Value(&lossless);
    if (!lossless) throw Napi::RangeError::New(info.Env(), std::string(key) + " does not fit in 64 bits");
    return value;
  };

  perf_event_attr attr{};
  attr.size = sizeof attr;
  attr.type = integer("type");
  attr.config = word("config");
  attr.config1 = word("config1");
  attr.config2 = word("config2");
  attr.read_format = PERF_FORMAT_TOTAL_TIME_ENABLED | PERF_FORMAT_TOTAL_TIME_RUNNING;
  if (flag("readsGroup")) attr.read_format |= PERF_FORMAT_GROUP;
  attr.disabled = flag("disabled");
  attr.inherit = attr.enable_on_exec = flag("followsChildren");
  attr.exclude_user = flag("excludeUser");
  attr.exclude_kernel = flag("excludeKernel");
  return ResultOrErrno(info.Env(), syscall(SYS_perf_event_open, &attr, integer("pid"), integer("cpu"),
                                           integer("groupFd"), PERF_FLAG_FD_CLOEXEC));
}

Napi::Value Enable(const Napi::CallbackInfo& info) {
  return ResultOrErrno(info.Env(), ioctl(info[0].As<Napi::Number>().Int32Value(), PERF_EVENT_IOC_ENABLE, 0));
}

Napi::Value TryLock(const Napi::CallbackInfo& info) {
  return ResultOrErrno(info.Env(), flock(info[0].As<Napi::Number>().Int32Value(), LOCK_EX | LOCK_NB));
}

Napi::Value Extents(const Napi::CallbackInfo& info) {
  constexpr size_t kMostExtents = 512;
  std::vector<uint64_t> memory((sizeof(fiemap) + kMostExtents * sizeof(fiemap_extent)) / sizeof(uint64_t));
  auto* const map = reinterpret_cast<fiemap*>(memory.data());
  map->fm_start = info[1].As<Napi::Number>().Int64Value();
  map->fm_length = info[2].As<Napi::Number>().Int64Value();
  // Data that is still in the page cache has no extent yet. A direct read would flush it just the same.
  map->fm_flags = FIEMAP_FLAG_SYNC;
  map->fm_extent_count = kMostExtents;
  if (ioctl(info[0].As<Napi::Number>().Int32Value(), FS_IOC_FIEMAP, map) != 0) return info.Env().Null();
  Napi::Array extents = Napi::Array::New(info.Env());
  for (uint32_t i = 0; i < map->fm_mapped_extents; ++i) {
    Napi::Object extent = Napi::Object::New(info.Env());
    extent["offset"] = double(map->fm_extents[i].fe_logical);
    extent["length"] = double(map->fm_extents[i].fe_length);
    extent["flags"] = map->fm_extents[i].fe_flags;
    extents[i] = extent;
  }
  return extents;
}

Napi::Object Init(Napi::Env env, Napi::Object exports) {
  exports.Set("open", Napi::Function::New(env, Open));
  exports.Set("enable", Napi::Function::New(env, Enable));
  exports.Set("tryLock", Napi::Function::New(env, TryLock));
  exports.Set("extents", Napi::Function::New(env, Extents));
  exports.Set("Sampler", DefineSampler(env));
  return exports;
}

}  // namespace

NODE_API_MODULE(hw_driver, Init)
