#ifndef ALLOCAST_TYPES_H_
#define ALLOCAST_TYPES_H_

// The generated glue includes this first, and then all of RcppEigen and Rcpp. No binding passes an
// Eigen type or uses Rcpp's sugar, so marking them as included saves compiling them.
#include <Rcpp/Lightest>
#define RcppEigen__RcppEigen__h

#endif
