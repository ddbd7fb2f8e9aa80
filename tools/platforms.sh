#!/usr/bin/env bash
# Builds the core's tests as other platforms would, and runs them:
#   windows  MinGW, which Rtools uses, under Wine   (Debian: g++-mingw-w64-x86-64-posix wine wine64)
#   arm64    fused multiply-adds, under qemu-user   (g++-aarch64-linux-gnu qemu-user)
#   libc++   clang and the library that macOS uses  (clang libc++-dev libc++abi-dev)
# The arguments are the number of hostile problems, then the platforms; by default all. A platform
# whose tools are missing is named, and counts as failed.
set -uo pipefail
cd "$(dirname "$0")/.." || exit 1
problems=${1:-10000}
platforms=("${@:2}")
[ ${#platforms[@]} -gt 0 ] || platforms=(windows arm64 libc++)
build=$(mktemp -d)
trap 'rm -rf "$build"' EXIT

# Debian's BH only points to the system's Boost, where a cross-compiler does not look.
mkdir "$build/include" && ln -s /usr/include/boost "$build/include/boost"
includes="$(Rscript tools/includes.R) -isystem $build/include"

# The arguments are the compiler with its flags, and any command that starts the program.
build_and_test() {
  local compile="$1 -std=c++17 -O2 -pthread -Wall -Wextra -Wshadow -Werror" launcher=${2:-} objects
  for tool in "${1%% *}" $launcher; do
    command -v "$tool" >/dev/null || { echo "$tool is not installed"; return 1; }
  done
  objects=$(mktemp -d -p "$build")
  printf '%s\n' tools/core-tests/*.cpp src/*/*.cpp |
    xargs -P "${JOBS:-2}" -I{} sh -c "$compile -Isrc $includes -c {} -o '$objects'/\$(basename {}).o" &&
    $compile "$objects"/*.o -o "$objects/core_tests.exe" &&
    $launcher "$objects/core_tests.exe" "$problems"
}

test_platform() {
  case $1 in
    windows)
      WINEPREFIX="$build/wine" WINEDEBUG=-all \
        build_and_test "x86_64-w64-mingw32-g++-posix -static" wine
      ;;
    arm64) build_and_test "aarch64-linux-gnu-g++ -static -Wno-psabi" qemu-aarch64 ;;
    libc++) build_and_test "clang++ -stdlib=libc++" ;;
    *) echo "The platforms are windows, arm64 and libc++." && return 1 ;;
  esac
}

failed=()
for platform in "${platforms[@]}"; do
  echo "== $platform"
  test_platform "$platform" || failed+=("$platform")
done
[ ${#failed[@]} -eq 0 ] || { echo "FAILED: ${failed[*]}"; exit 1; }
