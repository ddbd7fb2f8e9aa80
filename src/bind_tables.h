#ifndef ALLOCAST_BIND_TABLES_H_
#define ALLOCAST_BIND_TABLES_H_

#include <Rcpp/Lightest>

namespace allocast {

// Whether a vector holds text, numbers or flags, and has neither names nor dimensions.
bool is_simple_column(SEXP column);

// Gives a list of columns a copy of `names`, which may be NULL, and a table's row names.
void name_table(SEXP table, SEXP names, int n_rows);

}  // namespace allocast

#endif
