#ifndef ALLOCAST_BIND_TABLES_H_
#define ALLOCAST_BIND_TABLES_H_

#include <Rcpp/Lightest>

namespace allocast {

// Gives a list of columns a copy of `names`, which may be NULL, and a table's row names.
void name_table(SEXP table, SEXP names, int n_rows);

}  // namespace allocast

#endif
