// Reads the one object that each function of the addon takes. No value from JavaScript reaches memory unchecked.
#pragma once

#include <napi.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "region.h"

class Arguments {
 public:
  explicit Arguments(const Napi::Value& object) : env(object.Env()), object_(object.As<Napi::Object>()) {}
  explicit Arguments(const Napi::CallbackInfo& info) : Arguments(info[0]) {}

  void Require(bool condition, const char* message) const {
    if (!condition) throw Napi::RangeError::New(env, message);
  }

  Napi::Value Get(const char* key) const { return object_.Get(key); }

  uint64_t Whole(const char* key) const { return ToWhole(object_.Get(key), key); }

  // Reads an array of at least one whole number, each below `limit`.
  std::vector<uint64_t> Wholes(const char* key, uint64_t limit) const {
    const Napi::Array array = object_.Get(key).As<Napi::Array>();
    std::vector<uint64_t> values;
    for (uint32_t i = 0; i < array.Length(); ++i) values.push_back(ToWhole(array[i], key));
    if (values.empty() || *std::max_element(values.begin(), values.end()) >= limit)
      throw Napi::RangeError::New(env, std::string(key) + " is empty or out of range");
    return values;
  }

  uint64_t Word(const char* key) const {
    bool lossless;
    return object_.Get(key).As<Napi::BigInt>().Uint64Value(&lossless);
  }

  bool Flag(const char* key) const { return object_.Get(key).As<Napi::Boolean>().Value(); }

  std::string Text(const char* key) const { return object_.Get(key).As<Napi::String>().Utf8Value(); }

  // Returns the index of the name given, so `names` must be in the order of the enumeration.
  template <class Enum>
  Enum OneOf(const char* key, const std::vector<const char*>& names) const {
    const std::string text = Text(key);
    int index = 0;
    for (const char* name : names) {
      if (text == name) return Enum(index);
      ++index;
    }
    throw Napi::RangeError::New(env, "Unknown " + std::string(key) + " " + text);
  }

  // The region stays mapped for as long as these arguments live.
  const Region& Memory() { return *SharedMemory(); }

  const std::shared_ptr<Region>& SharedMemory() {
    if (!region_) region_ = Region::Find(Whole("region"));
    Require(region_ != nullptr, "The region is not mapped");
    return region_;
  }

  char* Bytes(uint64_t offset, uint64_t bytes) {
    const Region& region = Memory();
    Require(offset % 64 == 0, "The offset is not aligned to a cache line");
    Require(offset <= region.bytes && bytes <= region.bytes - offset, "The range lies outside its region");
    return region.base + offset;
  }

  const Napi::Env env;

 private:
  uint64_t ToWhole(const Napi::Value& number, const char* key) const {
    const double value = number.As<Napi::Number>().DoubleValue();
    if (value >= 0 && value <= 0x1p53 && value == std::floor(value)) return value;
    throw Napi::RangeError::New(env, std::string(key) + " is not a whole number");
  }

  const Napi::Object object_;
  std::shared_ptr<Region> region_;
};
