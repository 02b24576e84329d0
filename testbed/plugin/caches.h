// One write-back, write-allocate LRU cache for each of two sockets, kept coherent by the MSI protocol.
// A modified line reaches the other socket through DRAM: its owner writes it back and the requester reads it.
#pragma once

#include "dram.h"

class Caches {
 public:
  void Attach(Dram* dram) { dram_ = dram; }

  enum class Newest { kOtherLine, kShared, kModified };

  // Using a set's newest line again changes nothing, unless it is a store to a shared line. A caller that checks this
  // first can skip most accesses without losing any miss or write-back.
  Newest StateIfNewest(unsigned socket, Line line) const {
    const Entry entry = sets_[IndexOf(line)][socket].At(0);
    return entry == Modified(line) ? Newest::kModified : entry == Shared(line) ? Newest::kShared : Newest::kOtherLine;
  }

  void Access(unsigned socket, Line line, bool store) {
    Set& set = sets_[IndexOf(line)][socket];
    unsigned way = set.Find(line);
    const bool hit = way != kAbsent, owned = hit && IsModified(set.At(way));
    if (store ? !owned : !hit) Snoop(1 - socket, line, store);
    if (!hit) {
      way = kWays - 1;
      if (IsModified(set.At(way))) dram_->Write(socket, LineOf(set.At(way)));
      dram_->Read(socket, line);
    }
    set.ReplaceAsNewest(way, store || owned ? Modified(line) : Shared(line));
  }

  // Writes a line past the caches. A modified copy is merged into this write, and so causes none of its own.
  void WriteAround(unsigned socket, Line line) {
    for (Set& set : sets_[IndexOf(line)]) {
      if (const unsigned way = set.Find(line); way != kAbsent) set.Remove(way);
    }
    dram_->Write(socket, line);
  }

 private:
  static constexpr unsigned kWays = L3_WAYS, kAbsent = kWays, kSets = L3_BYTES / kLineBytes / kWays;

  // An entry is a line's number above two bits of state. An empty way holds 0.
  using Entry = uint32_t;
  static Entry Shared(Line line) { return line << 2 | 1; }
  static Entry Modified(Line line) { return line << 2 | 3; }
  static bool IsModified(Entry entry) { return entry & 2; }
  static Line LineOf(Entry entry) { return entry >> 2; }

  // The ways are in order of last use, with the empty ones at the end.
  class alignas(64) Set {
   public:
    Entry At(unsigned way) const { return ways_[way]; }
    void Put(unsigned way, Entry entry) { ways_[way] = entry; }

    unsigned Find(Line line) const {
      unsigned way = 0;
      while (way < kWays && (At(way) | 2) != Modified(line)) way++;
      return way;
    }

    void ReplaceAsNewest(unsigned way, Entry entry) {
      for (; way > 0; way--) Put(way, At(way - 1));
      Put(0, entry);
    }

    void Remove(unsigned way) {
      for (; way + 1 < kWays; way++) Put(way, At(way + 1));
      Put(way, 0);
    }

   private:
    Entry ways_[kWays];
  };

  // The skew keeps arrays that are aligned alike out of each other's sets, as the real cache's hash does.
  static unsigned IndexOf(Line line) { return (line + line / kSets * 67) % kSets; }

  void Snoop(unsigned socket, Line line, bool invalidate) {
    Set& set = sets_[IndexOf(line)][socket];
    const unsigned way = set.Find(line);
    if (way == kAbsent) return;
    if (IsModified(set.At(way))) dram_->Write(socket, line);
    if (invalidate) {
      set.Remove(way);
    } else {
      set.Put(way, Shared(line));
    }
  }

  Dram* dram_;
  Set sets_[kSets][2];
};
