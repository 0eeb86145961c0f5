/* The main loop of the adapter that runs mutants. Each input runs in a fork, which has neither the
 * descriptors nor the buffers of the protocol, and leaves its result in shared memory. */
#define _GNU_SOURCE
#include "mutants.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* The server's own calls never reach this far down the stack. */
enum { SERVER_STACK = 64 << 10 };
enum { MAX_INPUT = 128 << 20, MAX_CLASS_AND_LOCATION = 8 << 10 };

int64_t suitesmith_steps_left = INT64_MAX;

/* The server puts the input into `data`, and the fork the parts of its result. */
static struct exchange {
  bool is_complete;
  uint32_t outcome;
  int64_t steps_left;
  size_t sizes[3];
  char data[];
} *exchange;
static size_t capacity;

static struct itimerval timeout;
static struct sigaction subjects_alarm;
static volatile pid_t child;
static volatile sig_atomic_t is_late;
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

/* A mutant may read a variable that it has not set, and must find there nothing of earlier requests. */
__attribute__((noinline)) static _Noreturn void run_on_clean_stack(size_t size) {
  __asm__ volatile("" : : "r"(__builtin_alloca(SERVER_STACK)) : "memory");
  struct result result = ss_harness_run((struct bytes){exchange->data, size}, false);
  ss_serve_last(&result);
}

static void on_alarm(int number) {
  (void)number;
  if (child > 0) {
    is_late = true;
    kill(child, SIGKILL);
  }
}

/* Waits for the fork to end, and returns its status. */
static int await_child(void) {
  int status = 0;
  is_late = false;
  setitimer(ITIMER_REAL, &timeout, NULL);
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  child = 0;
  setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
  return status;
}

/* What the fork left, if that makes sense, or else how it ended. */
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
  if (is_late) {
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

/* `mutant` is NULL for a run of the subject as it is. */
static void answer(struct bytes input, const uint32_t *mutant, int64_t limit) {
  *exchange = (struct exchange){.steps_left = limit};
  memcpy(exchange->data, input.data, input.size);
  child = fork();
  if (child < 0) {
    ss_fail("cannot fork");
  }
  if (!child) {
    ss_wire_close();
    sigaction(SIGALRM, &subjects_alarm, NULL);
    ss_crash_adopt();
    if (mutant) {
      ss_switches_try(*mutant);
    }
    suitesmith_steps_left = limit;
    run_on_clean_stack(input.size);
  }
  struct result result = collect(await_child());
  steps = (uint64_t)limit - (uint64_t)exchange->steps_left;
  ss_put_reply(&result, false, put_goals);
  ss_wire_flush();
}

static void handle(struct bytes frame) {
  const uint8_t *data = frame.data;
  uint32_t mutant;
  uint64_t limit;
  size_t heading = 1 + sizeof mutant + sizeof limit;
  if (frame.size >= 2 && data[0] == RUN) {
    ss_switches_watch(data[1] & FULL ? ALL_MUTANTS : OPEN_MUTANTS);
    answer((struct bytes){data + 2, frame.size - 2}, NULL, INT64_MAX);
  } else if (frame.size >= heading && data[0] == TRY) {
    memcpy(&mutant, data + 1, sizeof mutant);
    memcpy(&limit, data + 1 + sizeof mutant, sizeof limit);
    ss_switches_watch(NO_MUTANT);
    answer((struct bytes){data + heading, frame.size - heading}, &mutant,
           limit < INT64_MAX ? (int64_t)limit : INT64_MAX);
  } else if (frame.size && data[0] == RETIRE) {
    for (size_t at = 1; at + sizeof mutant <= frame.size; at += sizeof mutant) {
      memcpy(&mutant, data + at, sizeof mutant);
      ss_switches_retire(mutant);
    }
  }
}

void ss_serve(void) {
  size_t milliseconds = ss_setting("SUITESMITH_TIMEOUT_MS");
  timeout.it_value =
      (struct timeval){(time_t)(milliseconds / 1000), (suseconds_t)(milliseconds % 1000 * 1000)};
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, &subjects_alarm);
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
