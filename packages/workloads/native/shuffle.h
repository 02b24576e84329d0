// Seeded orders that need no table.
#pragma once

#include <cstdint>

inline uint64_t Hash(uint64_t value) {
  value = (value ^ (value >> 31)) * 0x9E3779B97F4A7C15;
  value = (value ^ (value >> 29)) * 0xD6E8FEB86659FD93;
  return value ^ (value >> 32);
}

// A keyed permutation of 0..size-1. Each step is one-to-one on numbers of `bits` bits, and a result that is out of
// range goes round again, which keeps it one-to-one on the range.
inline uint64_t Shuffle(uint64_t index, uint64_t size, uint64_t key) {
  if (size < 2) return index;
  const int bits = 64 - __builtin_clzll(size - 1);
  const uint64_t mask = (uint64_t{1} << bits) - 1;
  do {
    for (int round = 0; round < 4; ++round) {
      index = (index * 0x9E3779B97F4A7C15 + (key >> (8 * round))) & mask;
      index ^= index >> ((bits + 1) / 2);
    }
  } while (index >= size);
  return index;
}
