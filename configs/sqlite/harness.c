/* Runs a script on a new database in memory, and prints its rows, its errors and then what its tables hold. A script
 * with a statement that does not compile is rejected. There are no files, the clock stands still and random() repeats. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sqlite3.h"

/* A test asserts the message of a rejection only if it is shorter than 1,000 bytes. */
enum { STEPS_PER_CHECK = 1000, MOST_CHECKS = 20, LONGEST_VALUE = 10000, MOST_SHOWN = 900 };

/* The start of the output, and a digest of the rest. */
static struct {
  char start[MOST_SHOWN];
  size_t size;
  uint32_t digest;
} output;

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

static void put_byte(char byte) {
  if (output.size < MOST_SHOWN) {
    output.start[output.size] = byte;
  } else {
    output.digest = (output.digest ^ (uint8_t)byte) * 16777619u + 1;
  }
  output.size++;
}

/* Writes a text in ASCII, and then `end` as it is. */
static void put(const char *text, size_t size, const char *end) {
  for (size_t at = 0; at < size; at++) {
    uint8_t byte = (uint8_t)text[at];
    if (byte >= ' ' && byte <= '~') {
      put_byte(text[at]);
    } else {
      put("", 0, (char[]){'\\', 'x', "0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15], 0});
    }
  }
  while (*end) {
    put_byte(*end++);
  }
}

static void put_error(const char *label, sqlite3 *database) {
  put("", 0, label);
  put(sqlite3_errmsg(database), strlen(sqlite3_errmsg(database)), "\n");
}

/* Runs a statement to its end. What EXPLAIN gives is not shown, since any release may change it. */
static void finish(sqlite3 *database, sqlite3_stmt *statement) {
  while (sqlite3_step(statement) == SQLITE_ROW) {
    int columns = sqlite3_stmt_isexplain(statement) ? 0 : sqlite3_column_count(statement);
    for (int column = 0; column < columns; column++) {
      const char *text = (const char *)sqlite3_column_text(statement, column);
      size_t size = text ? (size_t)sqlite3_column_bytes(statement, column) : strlen("NULL");
      put(text ? text : "NULL", size, column + 1 < columns ? "|" : "\n");
    }
  }
  if (sqlite3_finalize(statement) != SQLITE_OK) {
    put_error("error: ", database);
  }
}

static void put_tables(sqlite3 *database) {
  sqlite3_stmt *tables;
  const char *query = "SELECT 'main', name FROM main.sqlite_schema WHERE type = 'table' UNION ALL "
                      "SELECT 'temp', name FROM temp.sqlite_schema WHERE type = 'table'";
  sqlite3_prepare_v2(database, query, -1, &tables, NULL);
  while (sqlite3_step(tables) == SQLITE_ROW) {
    const unsigned char *schema = sqlite3_column_text(tables, 0), *name = sqlite3_column_text(tables, 1);
    char *select = sqlite3_mprintf("SELECT * FROM %s.\"%w\" NOT INDEXED", schema, name);
    sqlite3_stmt *rows;
    put("", 0, "table ");
    put((const char *)name, (size_t)sqlite3_column_bytes(tables, 1), ":\n");
    if (sqlite3_prepare_v2(database, select, -1, &rows, NULL) == SQLITE_OK) {
      finish(database, rows);
    }
    sqlite3_free(select);
  }
  sqlite3_finalize(tables);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *script = strndup((const char *)data, size);
  sqlite3 *database;
  int checks = 0;
  int verdict = 0;
  memset(&output, 0, sizeof output);
  sqlite3_randomness(0, NULL);
  sqlite3_open(":memory:", &database);
  sqlite3_limit(database, SQLITE_LIMIT_LENGTH, LONGEST_VALUE);
  sqlite3_progress_handler(database, STEPS_PER_CHECK, out_of_steps, &checks);
  sqlite3_set_authorizer(database, authorise, NULL);
  for (const char *rest = script; *rest && checks <= MOST_CHECKS;) {
    const char *start = rest;
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(database, start, -1, &statement, &rest) != SQLITE_OK) {
      put_error("does not compile: ", database);
      verdict = -1;
      rest = rest > start && rest[-1] == ';' ? rest : start + strcspn(start + 1, ";") + 1;
    } else if (statement) {
      finish(database, statement);
    }
  }
  put_tables(database);
  sqlite3_close(database);
  free(script);
  if (checks > MOST_CHECKS) {
    /* How far it came depends on the code that SQLite generates. */
    puts("(step limit)");
    return 0;
  }
  fwrite(output.start, 1, output.size < MOST_SHOWN ? output.size : MOST_SHOWN, stdout);
  if (output.size > MOST_SHOWN) {
    printf("... %zu more bytes, with the digest %08" PRIx32 "\n", output.size - MOST_SHOWN, output.digest);
  }
  return verdict;
}
