#!/usr/bin/env bash
# Runs R CMD check --as-cran under the current R, from conda-forge. Needs micromamba.
# Arguments go to R CMD check, such as --no-tests --no-examples --ignore-vignettes.
# ALLOCAST_R_CURRENT names the folder in which R and its packages are kept for the next run; remove
# it to get a newer R, or the one that ALLOCAST_R_VERSION names. The check's own files are left in
# its subfolder `check`.
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
prefix=${ALLOCAST_R_CURRENT:-${TMPDIR:-/tmp}/allocast-r-current}
conda=(--yes --quiet --prefix "$prefix" --override-channels --channel conda-forge)

# The system's packages and compiler settings belong to another R.
unset R_LIBS R_LIBS_SITE R_HOME ALLOCAST_SHARED NOT_CRAN
export R_LIBS_USER=$prefix/lib/R/library R_MAKEVARS_USER=$prefix/Makevars MAKEFLAGS=${MAKEFLAGS:--j2}
current() { micromamba run --prefix "$prefix" "$@"; }
install() { micromamba install "${conda[@]}" "r-base=$version" "$@" >/dev/null 2>&1; }
missing() {
  current Rscript -e 'source("tools/setup.R")' \
    -e 'writeLines(missing_packages(c("Imports", "LinkingTo", "Suggests")))'
}

# Packages from CRAN need the last two.
tools=(ccache pandoc pkg-config zlib)
# R comes alone, so that no package that is built only for an older R can hold it back.
[ -x "$prefix/bin/R" ] ||
  micromamba create "${conda[@]}" "r-base=${ALLOCAST_R_VERSION:-*}" "${tools[@]}"
version=$(current Rscript -e 'cat(format(getRversion()))')
echo "R $version, in $prefix"
: >"$R_MAKEVARS_USER"
for compiler in CC CXX CXX17; do
  setting="$compiler = ccache $(current R CMD config "$compiler")"
  echo "$setting" >>"$R_MAKEVARS_USER"
done
# The check compiles in a new folder each time.
export CCACHE_NOHASHDIR=1

# For some months after a release of R, conda-forge has no packages built for it.
built=()
for package in $(missing); do built+=("r-${package,,}"); done
if [ ${#built[@]} -gt 0 ] && install r-rlang; then
  install "${built[@]}" || for package in "${built[@]}"; do install "$package" || true; done
fi

flags=" $* "
fields='c("Imports", "LinkingTo", "Suggests")'
build=()
[[ $flags != *" --ignore-vignettes "* ]] || build=(--no-build-vignettes)
if [[ $flags == *" --no-tests "* && $flags == *" --no-examples "* && ${#build[@]} -gt 0 ]]; then
  fields='c("Imports", "LinkingTo")'
  export _R_CHECK_FORCE_SUGGESTS_=false
fi
# The rest come from CRAN. They are not what is checked, so they are compiled in the quickest way.
printf '%sFLAGS = -O0\n' C CXX CXX11 CXX14 CXX17 CXX20 >"$prefix/Makevars-quick"
R_MAKEVARS_USER=$prefix/Makevars-quick R_COMPILE_PKGS=0 \
  current Rscript -e 'source("tools/setup.R")' -e "install_fields($fields)"

rm -rf "$prefix/check" && mkdir "$prefix/check" && cd "$prefix/check"
current R CMD build "${build[@]}" "$root"
R_RD4PDF=times,hyper _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false \
  current R CMD check --as-cran "$@" allocast_*.tar.gz
# The notes allowed: a new submission, and the compiler flags that conda-forge's R sets itself.
! grep -E '\.\.\. .*(NOTE|WARNING|ERROR)$' allocast.Rcheck/00check.log |
  grep -vE '(CRAN incoming feasibility|compilation flags used) .*NOTE$'
