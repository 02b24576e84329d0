// Picks out the x86 instructions that matter for more than their loads and stores.
#pragma once

#include <string_view>

// There is no kind for clflush: QEMU makes no access for it, so a plugin cannot learn its address, and the line stays.
enum class Kind { kOrdinary, kNonTemporalStore, kFence, kTlbInvalidation };

// Returns the bytes from the opcode on if it is in the 0F map, which has all those instructions, and otherwise none.
inline std::string_view OpcodeInMap0F(std::string_view code) {
  constexpr std::string_view kPrefixes = "\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3";
  const auto is_prefix = [&](char byte) { return (byte & 0xf0) == 0x40 || kPrefixes.find(byte) != kPrefixes.npos; };
  while (!code.empty() && is_prefix(code[0])) code.remove_prefix(1);
  if (code.size() < 3) return {};
  switch (code[0]) {
    case '\x0f':
      return code.substr(1);
    case '\xc5':  // The two-byte VEX prefix implies the map.
      return code.substr(2);
    case '\xc4':  // The three-byte VEX prefix names it.
      return (code[1] & 0x1f) == 1 ? code.substr(3) : std::string_view();
    default:
      return {};
  }
}

inline Kind Classify(std::string_view code) {
  const std::string_view opcode = OpcodeInMap0F(code);
  if (opcode.size() < 2) return Kind::kOrdinary;
  const bool has_memory_operand = (opcode[1] & 0xc0) != 0xc0;
  const int extension = opcode[1] >> 3 & 7;
  switch (opcode[0]) {
    case '\x2b':  // movntps, movntpd
    case '\xc3':  // movnti
    case '\xe7':  // movntq, movntdq
    case '\xf7':  // maskmovq, maskmovdqu
      return Kind::kNonTemporalStore;
    case '\xae':  // mfence, sfence
      return !has_memory_operand && extension >= 6 ? Kind::kFence : Kind::kOrdinary;
    case '\x01':  // invlpg
      return has_memory_operand && extension == 7 ? Kind::kTlbInvalidation : Kind::kOrdinary;
    case '\x22':  // mov to a control register
      return Kind::kTlbInvalidation;
    default:
      return Kind::kOrdinary;
  }
}
