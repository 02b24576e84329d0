// Numbers as JavaScript and pmon-core's units.ts print them.
#pragma once

#include <string>

using Uint128 = unsigned __int128;

// Thrown for a figure that is left to JavaScript.
struct Unusual {};

std::string Digits(Uint128 value);

// units.ts: groupDigits. A sign and a fraction stay as they are.
std::string GroupDigits(std::string text);

// String(value)
std::string Shortest(double value);

// value.toFixed(decimals)
std::string Fixed(double value, int decimals);

// units.ts: formatFixed
std::string Grouped(double value, int decimals);

// units.ts: formatNumber
std::string Significant(double value);
