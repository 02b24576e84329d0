// The streaming operations. An entry here and one in src/kernels.ts make a kernel.
#pragma once

#include <tuple>

#include "stream_loop.h"

namespace {

template <class Expression>
struct Entry {
  Operation operation;
  Expression expression;
};

template <class Expression>
constexpr Entry<Expression> Define(const char* name, Stores stores, Weights weights, Expression expression) {
  return {{name, stores, weights}, expression};
}

// Each operation is stated twice, so that a mistake in either statement fails verification. The loops run the
// expression, on vectors of the arrays (x.a, x.b, x.c) and of the scalar (x.s). Verification uses only the weights.
constexpr std::tuple kEntries{
    Define("load", Stores::kNone, {1, 0, 0, 0}, [](auto x) { return x.a; }),
    Define("store", Stores::kAlsoNonTemporal, {0, 0, 0, kScalar}, [](auto x) { return x.s; }),
    Define("copy", Stores::kAlsoNonTemporal, {0, 1, 0, 0}, [](auto x) { return x.b; }),
    Define("scale", Stores::kRegular, {0, kScalar, 0, 0}, [](auto x) { return x.s * x.b; }),
    Define("add", Stores::kRegular, {0, 1, 1, 0}, [](auto x) { return x.b + x.c; }),
    Define("triad", Stores::kAlsoNonTemporal, {0, 1, kScalar, 0}, [](auto x) { return x.b + x.s * x.c; }),
    Define("update", Stores::kRegular, {1, 0, 0, kScalar}, [](auto x) { return x.a + x.s; }),
    Define("store-word", Stores::kOneWordPerLine, {0, 0, 0, kScalar}, [](auto x) { return x.s; }),
    Define("accumulate", Stores::kRegular, {1, 1, 0, 0}, [](auto x) { return x.a + x.b; }),
    Define("accumulate-two", Stores::kRegular, {1, 1, 1, 0}, [](auto x) { return x.a + x.b + x.c; }),
};

}  // namespace
