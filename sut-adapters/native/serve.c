/* The adapter's main loop. Started by hand, the program runs the files that it is given. */
#define _GNU_SOURCE
#include "runtime.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { RUN = 1, RETIRE = 2, MUTE = 3 };
enum { STACK_SIZE = 8 << 20, FLUSH_BYTES = 32 << 10, FLUSH_NANOSECONDS = 10 * 1000 * 1000 };

/* Weak, like main, so that a build system's test programs link with our flags too. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) WEAK;
int LLVMFuzzerInitialize(int *argc, char ***argv) WEAK;

/* For harnesses with a custom mutator, which is never called. */
WEAK size_t LLVMFuzzerMutate(const uint8_t *data, size_t size, size_t max_size) {
  (void)data, (void)max_size;
  return size;
}

struct table ss_table;

static bool serving, answered;
static struct result answer;
static size_t max_output;

static size_t setting(const char *name) {
  const char *value = getenv(name);
  return value ? strtoull(value, NULL, 10) : 0;
}

static void set_limit(int resource, rlim_t value) {
  struct rlimit limit;
  getrlimit(resource, &limit);
  limit.rlim_cur = value < limit.rlim_max ? value : limit.rlim_max;
  setrlimit(resource, &limit);
}

/* Runs before the subject's own constructors, which may print. */
__attribute__((constructor(101))) static void arrive(int argc, char **argv) {
  (void)argc;
  serving = getenv("SUITESMITH_TABLE");
  if (!serving) {
    return;
  }
  /* Addresses leak into hashes and results, so every process gets the same ones, where the system allows. */
  int persona = personality(0xFFFFFFFF);
  if (!getenv("SUITESMITH_SETTLED") && !setenv("SUITESMITH_SETTLED", "1", 1)) {
    set_limit(RLIMIT_STACK, STACK_SIZE);
    set_limit(RLIMIT_CORE, 0);
    personality(persona | ADDR_NO_RANDOMIZE);
    execv(argv[0], argv);
  }
  ss_wire_start();
}

static struct bytes map_file(const char *path) {
  struct stat status;
  int file = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (file < 0 || fstat(file, &status)) {
    perror(path);
    ss_fail("cannot open a file");
  }
  void *data = status.st_size ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, file, 0) : "";
  if (data == MAP_FAILED) {
    ss_fail("cannot map a file");
  }
  close(file);
  return (struct bytes){data, status.st_size};
}

static void load_table(void) {
  const uint32_t *words = map_file(getenv("SUITESMITH_TABLE")).data;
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

/* Makes allocations fail past the limit. That is repeatable, unlike the engine's sampling, which remains
 * for sanitizers, whose shadow memory would count here. */
static void limit_memory(size_t memory) {
  char status[4096] = "";
  int file = open("/proc/self/status", O_RDONLY | O_CLOEXEC);
  const char *line = read(file, status, sizeof status - 1) > 0 ? strstr(status, "VmData:") : NULL;
  close(file);
  if (line && !ss_sanitizer_owns_heap()) {
    set_limit(RLIMIT_DATA, (strtoull(line + strlen("VmData:"), NULL, 10) << 10) + memory);
  }
}

void suitesmith_answer(enum outcome outcome, struct bytes first, struct bytes second) {
  static char *room;
  if (!serving) {
    printf("%.*s %.*s\n", (int)first.size, (const char *)first.data, (int)second.size,
           (const char *)second.data);
    return;
  }
  /* A byte too many is enough for the engine to see that a result is over the limit. */
  size_t limit = max_output + 1;
  room = room ? room : ss_allocate(2 * limit);
  if (outcome == VALUE && first.size > max_output) {
    outcome = TEXT;
  }
  answer = (struct result){outcome, {first, second}};
  for (size_t i = 0; i < 2; i++) {
    struct bytes *part = &answer.parts[i];
    part->size = part->size < limit ? part->size : limit;
    part->data = memcpy(room + i * limit, part->data, part->size);
  }
  answered = true;
}

/* The harness gets a copy of exactly the input's size, so that a sanitizer sees a read past its end. */
static int call_harness(struct bytes input) {
  /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): on Linux, a size of 0 gives a pointer too. */
  uint8_t *copy = malloc(input.size);
  if (!copy) {
    errno = ENOMEM;
    return 0;
  }
  int verdict = LLVMFuzzerTestOneInput(memcpy(copy, input.data, input.size), input.size);
  free(copy);
  return verdict;
}

/* Returns whether the process is fit for another input. */
static bool run(struct bytes input, bool forked) {
  ss_output_clear();
  answered = false;
  errno = 0;
  ss_running = true;
  int verdict = call_harness(input);
  bool starved = errno == ENOMEM;
  struct result result = {TEXT, {ss_output_printed()}};
  ss_crash_check_leaks();
  ss_running = false;
  if (starved) {
    result = (struct result){.outcome = MEMORY};
  } else if (result.parts[0].size > max_output) {
    result.outcome = TEXT;
  } else if (answered) {
    result = answer;
  } else if (verdict == -1) {
    result = (struct result){REJECTED, {ss_string("-1"), result.parts[0]}};
  }
  ss_put_reply(&result, starved && !forked);
  return !starved;
}

static void run_in_fork(struct bytes input, volatile bool *replied) {
  ss_wire_flush();
  *replied = false;
  pid_t child = fork();
  if (!child) {
    ss_crash_adopt(replied);
    run(input, true);
    ss_wire_flush();
    *replied = true;
    _exit(0);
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

static _Noreturn void serve(void) {
  max_output = setting("SUITESMITH_MAX_OUTPUT");
  volatile bool *replied = NULL;
  if (setting("SUITESMITH_FORK")) {
    replied = mmap(NULL, sizeof *replied, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  }
  struct bytes ready = map_file(getenv("SUITESMITH_READY"));
  load_table();
  unsetenv("SUITESMITH_TABLE");
  ss_trace_start();
  ss_crash_start();
  ss_output_start(max_output);
  limit_memory(setting("SUITESMITH_MEMORY"));
  ss_wire_skip_line();
  ss_put(ready.data, ready.size);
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
      run_in_fork(input, replied);
    } else if (!run(input, false)) {
      ss_wire_flush();
      _exit(0);
    }
    int64_t now = nanoseconds();
    if ((data[1] & FLUSH) || ss_wire_waiting() > FLUSH_BYTES || now - flushed > FLUSH_NANOSECONDS) {
      ss_wire_flush();
      flushed = now;
    }
  }
}

WEAK int main(int argc, char **argv) {
  if (!LLVMFuzzerTestOneInput) {
    ss_fail("the program has no LLVMFuzzerTestOneInput");
  }
  if (LLVMFuzzerInitialize) {
    LLVMFuzzerInitialize(&argc, &argv);
  }
  if (serving) {
    serve();
  }
  for (int i = 1; i < argc; i++) {
    call_harness(map_file(argv[i]));
  }
  return 0;
}
