#!/usr/bin/env bash
# Builds the core's tests without R, and runs them under AddressSanitizer with UBSan, then under
# ThreadSanitizer. The argument is the number of hostile problems; JOBS is the number of compilers.
set -euo pipefail
cd "$(dirname "$0")/.."
problems=${1:-100000}
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT
includes=$(Rscript tools/includes.R)

for sanitizers in address,undefined,float-cast-overflow thread; do
  echo "== -fsanitize=$sanitizers"
  compile="${CXX:-g++} -std=c++17 -O1 -g1 -pthread -fsanitize=$sanitizers -fno-sanitize-recover=all"
  printf '%s\n' tools/core-tests/*.cpp src/*/*.cpp |
    xargs -P "${JOBS:-2}" -I{} sh -c "$compile -D_GLIBCXX_ASSERTIONS -Isrc $includes -c {} -o '$build'/\$(basename {}).o"
  $compile "$build"/*.o -o "$build/core_tests"
  # Older sanitizer runtimes cannot start under the wide address randomisation of newer kernels.
  if setarch -R true 2>/dev/null; then run="setarch -R"; else run=""; fi
  $run "$build/core_tests" "$problems"
done
