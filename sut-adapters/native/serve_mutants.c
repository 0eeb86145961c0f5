/* The main loop of the adapter that runs mutants. Each input runs in a process that has neither the
 * descriptors nor the buffers of the protocol, and leaves its result in shared memory. */
#define _GNU_SOURCE
#include "mutants.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_INPUT = 128 << 20, MAX_CLASS_AND_LOCATION = 8 << 10 };

int64_t suitesmith_steps_left = INT64_MAX;

struct order {
  enum { WATCH_OPEN, WATCH_ALL, TRY_ONE } kind;
  uint32_t mutant;
  int64_t steps;
  size_t input_size;
};

/* The server puts the input into `data`, and the input's process the parts of its result. */
static struct exchange {
  struct order order;
  bool is_complete;
  uint32_t outcome;
  int64_t steps_left;
  size_t sizes[3];
  char data[];
} *exchange;
static size_t capacity;

static uint64_t steps;

void suitesmith_out_of_steps(void) {
  ss_crash_end_run((struct result){.outcome = TIMEOUT});
  _exit(1);
}

void ss_serve_last(const struct result *result) {
  size_t used = 0;
  for (size_t i = 0; i < 3; i++) {
    size_t size = result->parts[i].size < capacity - used ? result->parts[i].size : capacity - used;
    if (size) {
      memcpy(exchange->data + used, result->parts[i].data, size);
    }
    exchange->sizes[i] = size;
    used += size;
  }
  exchange->outcome = result->outcome;
  exchange->steps_left = suitesmith_steps_left;
  exchange->is_complete = true;
  _exit(0);
}

static void carry_out_order(void) {
  struct order order = exchange->order;
  ss_crash_adopt();
  if (order.kind == TRY_ONE) {
    ss_switches_try(order.mutant);
  } else {
    ss_switches_watch(order.kind == WATCH_ALL);
  }
  suitesmith_steps_left = order.steps;
  ss_output_clear_complaints();
  struct result result = ss_harness_run((struct bytes){exchange->data, order.input_size}, false);
  ss_serve_last(&result);
}

/* What the input's process left, if that makes sense, or else how it ended. */
static struct result collect(int status) {
  struct exchange left = *exchange;
  struct result result = {.outcome = left.outcome};
  bool is_sound = left.is_complete && left.outcome <= MEMORY;
  for (size_t i = 0, used = 0; i < 3 && is_sound; used += left.sizes[i++]) {
    is_sound = left.sizes[i] <= capacity - used;
    result.parts[i] = (struct bytes){exchange->data + used, left.sizes[i]};
  }
  if (is_sound) {
    return result;
  }
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL) {
    return (struct result){.outcome = TIMEOUT};
  }
  static char class[32];
  bool is_signal = WIFSIGNALED(status);
  (void)snprintf(class, sizeof class, is_signal ? "signal %d" : "exit %d",
                 is_signal ? WTERMSIG(status) : WEXITSTATUS(status));
  return (struct result){CRASH, {ss_string(class)}};
}

static void put_goals(void) {
  ss_put(&steps, sizeof steps);
  ss_switches_report();
  ss_put_u32(0);
}

static void answer(struct order order, const void *input) {
  *exchange = (struct exchange){.order = order, .steps_left = order.steps};
  memcpy(exchange->data, input, order.input_size);
  ss_switches_forget();
  struct result result = collect(ss_runner_run());
  steps = (uint64_t)order.steps - (uint64_t)exchange->steps_left;
  ss_put_reply(&result, false, put_goals);
  ss_wire_flush();
}

static void handle(struct bytes frame) {
  const uint8_t *data = frame.data;
  uint32_t mutant;
  uint64_t limit;
  size_t heading = 1 + sizeof mutant + sizeof limit;
  if (frame.size >= 2 && data[0] == RUN) {
    answer((struct order){data[1] & FULL ? WATCH_ALL : WATCH_OPEN, 0, INT64_MAX, frame.size - 2}, data + 2);
  } else if (frame.size >= heading && data[0] == TRY) {
    memcpy(&mutant, data + 1, sizeof mutant);
    memcpy(&limit, data + 1 + sizeof mutant, sizeof limit);
    limit = limit < INT64_MAX ? limit : INT64_MAX;
    answer((struct order){TRY_ONE, mutant, (int64_t)limit, frame.size - heading}, data + heading);
  } else if (frame.size && data[0] == RETIRE) {
    for (size_t at = 1; at + sizeof mutant <= frame.size; at += sizeof mutant) {
      memcpy(&mutant, data + at, sizeof mutant);
      ss_switches_retire(mutant);
    }
  }
}

void ss_serve(void) {
  ss_runner_start(carry_out_order, ss_setting("SUITESMITH_TIMEOUT_MS"));
  capacity = 2 * (ss_setting("SUITESMITH_MAX_OUTPUT") + 1) + MAX_CLASS_AND_LOCATION;
  exchange = ss_allocate_shared(sizeof *exchange + (capacity > MAX_INPUT ? capacity : MAX_INPUT));
  ss_variant_start();
  ss_switches_start();
  ss_wire_keep_from_forks();
  ss_harness_start();
  for (;;) {
    handle(ss_wire_frame());
  }
}
