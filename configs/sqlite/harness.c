/* Runs a script on a new database in memory, and prints its rows and errors. A script with a statement that
 * does not compile is rejected. There are no files, the clock stands still and random() repeats. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sqlite3.h"

enum { STEPS_PER_CHECK = 1000, MOST_CHECKS = 20, MOST_ROWS = 50, LONGEST_VALUE = 10000, LONGEST_SHOWN = 100 };

static int fixed_time(sqlite3_vfs *vfs, sqlite3_int64 *julian_milliseconds) {
  (void)vfs;
  *julian_milliseconds = INT64_C(211813488000000); /* noon on 1 January 2000 */
  return SQLITE_OK;
}

static int fixed_randomness(sqlite3_vfs *vfs, int size, char *bytes) {
  (void)vfs;
  memset(bytes, 0, size);
  return size;
}

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  /* With this as the default, even ATTACH and VACUUM INTO stay in memory. */
  static sqlite3_vfs memory;
  memory = *sqlite3_vfs_find("memdb");
  memory.zName = "repeatable";
  memory.xCurrentTimeInt64 = fixed_time;
  memory.xRandomness = fixed_randomness;
  sqlite3_hard_heap_limit64(100 << 20);
  return sqlite3_vfs_register(&memory, 1);
}

static int out_of_steps(void *checks) { return ++*(int *)checks > MOST_CHECKS; }

/* Refuses the pragmas whose effect outlasts the connection. */
static int authorise(void *unused, int action, const char *name, const char *value, const char *schema,
                     const char *trigger) {
  (void)unused, (void)value, (void)schema, (void)trigger;
  if (action != SQLITE_PRAGMA) {
    return SQLITE_OK;
  }
  return sqlite3_strlike("%heap_limit", name, 0) && sqlite3_strlike("%directory", name, 0) ? SQLITE_OK : SQLITE_DENY;
}

static void print_rows(sqlite3_stmt *statement) {
  for (int row = 0; sqlite3_step(statement) == SQLITE_ROW; row++) {
    int columns = row < MOST_ROWS ? sqlite3_column_count(statement) : 0;
    for (int column = 0; column < columns; column++) {
      const char *text = (const char *)sqlite3_column_text(statement, column);
      printf("%.*s%c", LONGEST_SHOWN, text ? text : "NULL", column + 1 < columns ? '|' : '\n');
    }
  }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *script = strndup((const char *)data, size);
  sqlite3 *database;
  int checks = 0;
  int verdict = 0;
  sqlite3_randomness(0, NULL);
  sqlite3_open(":memory:", &database);
  sqlite3_limit(database, SQLITE_LIMIT_LENGTH, LONGEST_VALUE);
  sqlite3_progress_handler(database, STEPS_PER_CHECK, out_of_steps, &checks);
  sqlite3_set_authorizer(database, authorise, NULL);
  for (const char *rest = script; *rest && checks <= MOST_CHECKS;) {
    const char *start = rest;
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(database, start, -1, &statement, &rest) != SQLITE_OK) {
      printf("does not compile: %.*s\n", LONGEST_SHOWN, sqlite3_errmsg(database));
      verdict = -1;
      rest = rest > start && rest[-1] == ';' ? rest : start + strcspn(start + 1, ";") + 1;
    } else if (statement) {
      print_rows(statement);
      if (sqlite3_finalize(statement) != SQLITE_OK) {
        printf("error: %.*s\n", LONGEST_SHOWN, sqlite3_errmsg(database));
      }
    }
  }
  sqlite3_close(database);
  free(script);
  return verdict;
}
