// The x86 vector width is the widest that the including file's flags allow.
#pragma once

// The full header is slow to parse, and SSE2 needs only a small part of it.
#ifdef __AVX__
#include <immintrin.h>
#else
#include <emmintrin.h>
#endif

#include "stream_loop_template.h"

namespace {

struct X86 {
#if defined(__AVX512F__)
  using Vector = __m512d;
  static void Stream(double* at, Vector value) { _mm512_stream_pd(at, value); }
#elif defined(__AVX__)
  using Vector = __m256d;
  static void Stream(double* at, Vector value) { _mm256_stream_pd(at, value); }
#else
  using Vector = __m128d;
  static void Stream(double* at, Vector value) { _mm_stream_pd(at, value); }
#endif

  static void Fence() { _mm_sfence(); }
};

}  // namespace
