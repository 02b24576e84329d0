#include "number_text.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace {

std::string SignOf(double value) { return value < 0 ? "-" : ""; }

// Puts a decimal point after `point` of the digits, with zeros where it falls outside them.
std::string PlacePoint(std::string digits, int point) {
  const int length = digits.size();
  if (point >= length) return digits.append(point - length, '0');
  if (point > 0) return digits.insert(point, ".");
  return "0." + std::string(-point, '0') + digits;
}

}  // namespace

std::string Digits(Uint128 value) {
  std::string digits;
  do {
    digits += char('0' + value % 10);
    value /= 10;
  } while (value > 0);
  std::reverse(digits.begin(), digits.end());
  return digits;
}

std::string GroupDigits(std::string text) {
  const size_t first = text[0] == '-' ? 4 : 3;
  for (size_t end = std::min(text.find('.'), text.size()); end > first; end -= 3) text.insert(end - 3, ",");
  return text;
}

std::string Shortest(double value) {
  const double size = std::fabs(value);
  if (size < 0x1p53 && size == std::floor(size)) return SignOf(value) + Digits(uint64_t(size));
  if (!std::isnormal(size)) throw Unusual();
  // Any decimal of 15 digits survives a trip through a normal double, so shorter ones show as trailing zeros.
  char text[32];
  for (int precision = 15; precision <= 17; ++precision) {
    std::snprintf(text, sizeof text, "%.*e", precision - 1, size);
    if (precision == 17 || std::strtod(text, nullptr) == size) break;
    // Doubles are closer together below a power of two than above, so a farther decimal may do where the nearest fails.
    if (int exponent; precision == 16 && std::frexp(size, &exponent) == 0.5) throw Unusual();
  }
  char* const mark = std::strchr(text, 'e');
  const int exponent = std::atoi(mark + 1);
  std::string digits(text, std::remove_if(text, mark, [](char c) { return c < '0' || c > '9'; }));
  digits.erase(digits.find_last_not_of('0') + 1);
  if (exponent >= -6 && exponent < 21) return SignOf(value) + PlacePoint(digits, exponent + 1);
  return SignOf(value) + PlacePoint(digits, 1) + (exponent < 0 ? "e-" : "e+") + Digits(std::abs(exponent));
}

// printf would round a tie to even, and toFixed rounds it away from zero. Integers make this exact.
std::string Fixed(double value, int decimals) {
  // Within these limits, every product below fits in 128 bits.
  if (decimals > 22 || std::fabs(value) >= (decimals > 15 ? 1 : 1e21)) throw Unusual();
  int exponent;
  Uint128 scaled = uint64_t(std::ldexp(std::frexp(std::fabs(value), &exponent), 53));
  for (int place = 0; place < decimals; ++place) scaled *= 10;
  const int shift = 53 - exponent;
  if (shift <= 0) {
    scaled <<= -shift;
  } else {
    scaled = shift > 128 ? 0 : ((scaled >> (shift - 1)) + 1) >> 1;
  }
  std::string digits = Digits(scaled);
  return SignOf(value) + PlacePoint(digits, int(digits.size()) - decimals);
}

std::string Grouped(double value, int decimals) {
  std::string text = Fixed(value, decimals);
  if (decimals > 0) {
    text.erase(text.find_last_not_of('0') + 1);
    if (text.back() == '.') text.pop_back();
  }
  return GroupDigits(text);
}

// V8's log10 may differ from this one beside a power of ten, where either number of decimals rounds to that power.
std::string Significant(double value) {
  const double size = std::fabs(value);
  return Grouped(value, size >= 100 || size == 0 ? 0 : 2 - int(std::floor(std::log10(size))));
}
