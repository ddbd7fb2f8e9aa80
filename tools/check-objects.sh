#!/usr/bin/env bash
# Runs tools/object-tests with the packages in Config/Needs/objects, under the newest R for which
# conda-forge has built them all. Needs micromamba. R and its packages are kept for the next run.
set -euo pipefail
cd "$(dirname "$0")/.."
prefix=${TMPDIR:-/tmp}/allocast-r-objects
unset R_LIBS R_LIBS_SITE R_HOME
export R_LIBS_USER=$prefix/lib/R/library

read -ra packages < <(sed -n 's|^Config/Needs/objects:||p' DESCRIPTION | tr -d ,)
packages+=(bh data.table future nanoparquet rcppeigen testthat)
[ -x "$prefix/bin/R" ] || micromamba create --yes --quiet --prefix "$prefix" --override-channels \
  --channel conda-forge "${packages[@]/#/r-}"
micromamba run --prefix "$prefix" Rscript -e 'source("tools/setup.R"); install_allocast()' \
  -e 'testthat::test_dir("tools/object-tests", package = "allocast", load_package = "installed")'
