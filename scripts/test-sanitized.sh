#!/bin/sh
# Runs the native code's tests under AddressSanitizer and UBSan, and then puts the ordinary addons back.
set -eu
cd "$(dirname "$0")/.."
trap 'node scripts/build.js' EXIT
CXXFLAGS="-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all" node scripts/build.js
# Node itself is not instrumented and leaks by design. The runtime must come first, with the C++ library that it hooks.
LD_PRELOAD="$(${CXX:-c++} -print-file-name=libasan.so) $(${CXX:-c++} -print-file-name=libstdc++.so)" ASAN_OPTIONS=detect_leaks=0 \
  node_modules/.bin/vitest run --project unit packages/workloads packages/cli/test/stat.test.js packages/cli/test/dma.test.js
