/* Runs one SELECT of one value, and prints that value as JSON. Any error is a
 * rejection. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "sqlite3.h"

static void print_value(sqlite3_stmt *row) {
  switch (sqlite3_column_type(row, 0)) {
  case SQLITE_NULL:
    puts("null");
    break;
  case SQLITE_INTEGER:
    printf("%lld\n", sqlite3_column_int64(row, 0));
    break;
  case SQLITE_FLOAT: {
    /* SQL has no way to tell the two zeros apart, and the sum makes them one.
     */
    double real = sqlite3_column_double(row, 0) + 0.0;
    if (isinf(real))
      printf("{\"$float\":\"%sinf\"}\n", real < 0 ? "-" : "");
    else
      printf("%.16e\n", real);
    break;
  }
  default:
    /* The grammar's text needs no escapes. */
    printf("\"%s\"\n", sqlite3_column_text(row, 0));
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *database;
  sqlite3_stmt *query = NULL;
  if (sqlite3_open(":memory:", &database) != SQLITE_OK)
    abort();
  int answered = sqlite3_prepare_v2(database, (const char *)data, (int)size,
                                    &query, NULL) == SQLITE_OK &&
                 sqlite3_step(query) == SQLITE_ROW;
  if (answered)
    print_value(query);
  sqlite3_finalize(query);
  sqlite3_close(database);
  return answered ? 0 : -1;
}
