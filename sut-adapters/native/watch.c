/* Records the values of observed variables, in the log that src/subject/watch.rs describes. It is linked only
 * into the build that records them, with --wrap for the harness and for the clocks. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#ifndef PROBES
#define PROBES 1
#endif
#define PRIME UINT64_C(0x100000001b3)
#define BASIS UINT64_C(0xcbf29ce484222325)

enum { SHOWN = 3, LONGEST_NUMBER = 32 };
enum kind { SIGNED, UNSIGNED, DOUBLE };

static struct trace {
  uint64_t count, digest, first[SHOWN];
  enum kind kind;
} traces[PROBES];

static atomic_flag busy = ATOMIC_FLAG_INIT;
static _Thread_local int is_noting;

int __real_LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
time_t __real_time(time_t *now);
int __real_gettimeofday(struct timeval *now, void *zone);
int __real_clock_gettime(clockid_t clock, struct timespec *now);

#pragma clang attribute push(__attribute__((no_sanitize("coverage"))), apply_to = function)

static void note(unsigned probe, enum kind kind, uint64_t bits) {
  /* A signal handler of the subject's would wait for its own thread. */
  if (is_noting) {
    return;
  }
  is_noting = 1;
  while (atomic_flag_test_and_set_explicit(&busy, memory_order_acquire)) {
  }
  struct trace *trace = &traces[probe];
  uint64_t mixed = ((trace->count ? trace->digest : BASIS) ^ bits) * PRIME;
  trace->digest = mixed ^ mixed >> 32;
  if (trace->count < SHOWN) {
    trace->first[trace->count] = bits;
    trace->kind = kind;
  }
  trace->count++;
  atomic_flag_clear_explicit(&busy, memory_order_release);
  is_noting = 0;
}

void suitesmith_signed(unsigned probe, long long value) { note(probe, SIGNED, value); }

void suitesmith_unsigned(unsigned probe, unsigned long long value) { note(probe, UNSIGNED, value); }

void suitesmith_double(unsigned probe, double value) {
  /* The sign of a NaN is the compiler's choice. */
  value = isnan(value) ? NAN : value;
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  note(probe, DOUBLE, bits);
}

static int show(char *text, enum kind kind, uint64_t bits) {
  double value;
  memcpy(&value, &bits, sizeof value);
  if (kind != DOUBLE) {
    return snprintf(text, LONGEST_NUMBER, kind == SIGNED ? "%" PRId64 : "%" PRIu64, bits);
  }
  int length = snprintf(text, LONGEST_NUMBER, "%.15g", value);
  return strtod(text, NULL) == value ? length : snprintf(text, LONGEST_NUMBER, "%.17g", value);
}

/* Without the heap, whose state is the subject's. */
static void write_log(const char *path, uint64_t input) {
  static char line[(size_t)(PROBES + 1) * (3 + SHOWN) * (LONGEST_NUMBER + 4)];
  char *end = line + sprintf(line, "[%" PRId64 ",[", input);
  for (unsigned probe = 0; probe < PROBES; probe++) {
    const struct trace *trace = &traces[probe];
    for (size_t i = 0; i < trace->count && i < SHOWN; i++) {
      end += i ? sprintf(end, "\",\"")
               : sprintf(end, "[%u,%" PRIu64 ",%" PRId64 ",[\"", probe, trace->count, trace->digest);
      end += show(end, trace->kind, trace->first[i]);
    }
    end = stpcpy(end, trace->count ? "\"]]," : "");
  }
  end = stpcpy(end - (end[-1] == ','), "]]\n");
  int log = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  if (log < 0 || write(log, line, end - line) != end - line) {
    perror(path);
    abort();
  }
  close(log);
}

/* Two runs in a row may well see the same time, so a disturbed one sees an earlier one. */
static time_t shift(void) {
  const char *seconds = getenv("SUITESMITH_WATCH_SHIFT");
  return seconds ? strtol(seconds, NULL, 10) : 0;
}

time_t __wrap_time(time_t *now) {
  time_t shifted = __real_time(NULL) - shift();
  return now ? *now = shifted : shifted;
}

int __wrap_gettimeofday(struct timeval *now, void *zone) {
  int status = __real_gettimeofday(now, zone);
  if (!status && now) {
    now->tv_sec -= shift();
  }
  return status;
}

int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
  int status = __real_clock_gettime(clock, now);
  if (!status) {
    now->tv_sec -= shift();
  }
  return status;
}

#pragma clang attribute pop

/* The one function with coverage, since the runtime serves no program that has none. */
int __wrap_LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  uint64_t input = BASIS;
  for (size_t i = 0; i < size; i++) {
    input = (input ^ data[i]) * PRIME;
  }
  memset(traces, 0, sizeof traces);
  int verdict = __real_LLVMFuzzerTestOneInput(data, size);
  int cause = errno;
  const char *path = getenv("SUITESMITH_WATCH_LOG");
  if (path) {
    write_log(path, input);
  }
  errno = cause;
  return verdict;
}
