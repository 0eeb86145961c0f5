/* Leaves an input that has run for a second, as suitesmith does, with no system call for the others. */
#include <setjmp.h>
#include <signal.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/time.h>

enum { TICK_MICROSECONDS = 100000, MOST_TICKS = 10 };

int LLVMFuzzerTestOneInput(const char *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

static sigjmp_buf way_out;
static volatile sig_atomic_t running, ticks;

static void tick(int number) {
  (void)number;
  if (running && ++ticks > MOST_TICKS) {
    siglongjmp(way_out, 1);
  }
}

void start_subject(void) {
  if (LLVMFuzzerInitialize) {
    LLVMFuzzerInitialize(NULL, NULL);
  }
  struct timeval period = {0, TICK_MICROSECONDS};
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = tick, .sa_flags = SA_NODEFER | SA_RESTART}, NULL);
  setitimer(ITIMER_REAL, &(struct itimerval){period, period}, NULL);
}

bool ends_in_time(const char *data, size_t size) {
  ticks = 0;
  if (!sigsetjmp(way_out, 0)) {
    running = true;
    LLVMFuzzerTestOneInput(data, size);
  }
  running = false;
  return ticks <= MOST_TICKS;
}
