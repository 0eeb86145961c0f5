/* The main loop of the adapter that measures coverage. */
#define _GNU_SOURCE
#include "runtime.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { FLUSH_BYTES = 32 << 10, FLUSH_NANOSECONDS = 10 * 1000 * 1000 };

/* Where each input has a fork, that sets it once it has replied. */
static volatile bool *replied;

static void load_table(void) {
  const uint32_t *words = ss_map_file(getenv("SUITESMITH_TABLE")).data;
  struct table *table = &ss_table;
  table->guard_count = *words++;
  table->condition_count = *words++;
  table->goal_count = *words++;
  table->switch_count = *words++;
  table->row_count = *words++;
  table->guards = words;
  table->conditions = (const void *)(table->guards + table->guard_count);
  table->switches = (const void *)(table->conditions + table->condition_count);
  table->rows = (const void *)(table->switches + table->switch_count);
  table->names = (const void *)(table->rows + table->row_count);
}

void ss_serve_last(const struct result *result) {
  ss_put_reply(result, !replied, ss_trace_report);
  ss_wire_flush();
  if (replied) {
    *replied = true;
  }
  _exit(0);
}

static void run_in_fork(struct bytes input) {
  ss_wire_flush();
  *replied = false;
  pid_t child = fork();
  if (!child) {
    ss_crash_adopt();
    ss_output_clear_complaints();
    struct result result = ss_harness_run(input, true);
    ss_serve_last(&result);
  }
  int status = 0;
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (!*replied) {
    /* Ending as the child did lets the engine name the cause. */
    if (WIFSIGNALED(status)) {
      (void)raise(WTERMSIG(status));
    }
    _exit(WEXITSTATUS(status));
  }
}

static int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000000000 + now.tv_nsec;
}

void ss_serve(void) {
  if (ss_setting("SUITESMITH_FORK")) {
    replied = ss_allocate_shared(sizeof *replied);
  }
  load_table();
  ss_trace_start();
  ss_harness_start();
  for (int64_t flushed = 0;;) {
    struct bytes frame = ss_wire_frame();
    const uint8_t *data = frame.data;
    bool notice = frame.size && (data[0] == RETIRE || data[0] == MUTE);
    for (size_t at = 1; notice && at + sizeof(uint32_t) <= frame.size; at += sizeof(uint32_t)) {
      uint32_t goal;
      memcpy(&goal, data + at, sizeof goal);
      ss_trace_lower(goal, data[0] == MUTE ? MUTED : RETIRED);
    }
    if (frame.size < 2 || data[0] != RUN) {
      continue;
    }
    struct bytes input = {data + 2, frame.size - 2};
    ss_trace_begin(data[1]);
    if (replied) {
      run_in_fork(input);
    } else {
      struct result result = ss_harness_run(input, true);
      if (result.outcome == MEMORY) {
        ss_serve_last(&result);
      }
      ss_put_reply(&result, false, ss_trace_report);
    }
    int64_t now = nanoseconds();
    if ((data[1] & FLUSH) || ss_wire_waiting() > FLUSH_BYTES || now - flushed > FLUSH_NANOSECONDS) {
      ss_wire_flush();
      flushed = now;
      /* Not for each input: a crash is reported from a fresh process, where no other input has complained. */
      ss_output_clear_complaints();
    }
  }
}
