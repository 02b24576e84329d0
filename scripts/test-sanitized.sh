#!/bin/sh
# Runs the native code's tests under AddressSanitizer and UBSan.
# The "sanitized" condition in each package's "imports" selects these addons, so the ordinary ones stay as they are.
set -eu
cd "$(dirname "$0")/.."
node scripts/build.js
for package in hw-driver workloads; do
  (cd "packages/$package" &&
    CXXFLAGS="-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all" \
      node ../../scripts/build-addon.js --out build/sanitized)
done

# Node itself is not instrumented and leaks by design. The runtime must come first, with the C++ library that it hooks.
LD_PRELOAD="$(${CXX:-c++} -print-file-name=libasan.so) $(${CXX:-c++} -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0 NODE_OPTIONS="--conditions=sanitized ${NODE_OPTIONS:-}" \
  node_modules/.bin/vitest run --project unit packages/workloads/ /stat. /dma. /count. /sampler. "$@"
