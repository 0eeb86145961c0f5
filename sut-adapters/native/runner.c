/* Gives each input a process of its own, which starts with the memory of one that has run no input.
 *
 * The server forks a *runner*, which starts those processes. They share the runner's memory, and it restores
 * that from a snapshot after each. A runner that cannot is replaced, and one that has no snapshot forks
 * instead. */
#define _GNU_SOURCE
#include "mutants.h"

#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* A mutant may read a variable that it has not set, and must find there nothing of earlier requests. So the
 * subject's stack starts below all that the server's own calls reach. The snapshot has the first part of it.
 */
enum { SERVER_STACK = 32 << 10, USUAL_STACK = 96 << 10, RUNNER_STACK = 64 << 10 };

struct ending {
  int status;
  bool is_runner_fit;
};

static void (*job)(void);
static struct itimerspec timeout;
static char *subject_stack, *runner_stack;
static pid_t runner;
/* The server's end, and the runner's. */
static int channel[2];

__attribute__((noinline)) static void grow_stack(void) {
  volatile char *lowest = __builtin_alloca(SERVER_STACK + USUAL_STACK);
  *lowest = 0;
}

void ss_runner_start(void (*work)(void), size_t timeout_ms) {
  job = work;
  timeout.it_value = (struct timespec){(time_t)(timeout_ms / 1000), (long)(timeout_ms % 1000 * 1000000)};
  subject_stack = (char *)__builtin_frame_address(0) - SERVER_STACK;
  runner_stack = (char *)ss_allocate_scratch(RUNNER_STACK) + RUNNER_STACK;
  grow_stack();
}

static int work(void *unused) {
  (void)unused;
  close(channel[1]);
  /* Older C libraries have the timers in a library of their own. */
  struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGKILL};
  int timer;
  if (!syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer)) {
    syscall(SYS_timer_settime, timer, 0, &timeout, NULL);
  }
  job();
  return 0;
}

static int await(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

/* Between a job and the restoring, only its own stack can be trusted. */
static int serve_as_runner(void *unused) {
  (void)unused;
  ss_wire_close();
  close(channel[0]);
  ss_switches_protect();
  int server = channel[1];
  const struct snapshot *snapshot = ss_snapshot_take();
  struct ending ending = {.is_runner_fit = true};
  for (char go; ending.is_runner_fit && read(server, &go, 1) == 1;) {
    pid_t child = clone(work, subject_stack, SIGCHLD | (snapshot ? CLONE_VM | CLONE_VFORK : 0), NULL);
    if (child < 0) {
      _exit(1);
    }
    ending.status = await(child);
    ending.is_runner_fit = !snapshot || ss_snapshot_restore(snapshot);
    send(server, &ending, sizeof ending, MSG_NOSIGNAL);
  }
  _exit(0);
}

int ss_runner_run(void) {
  if (!runner) {
    bool is_connected = !socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, channel);
    runner = is_connected ? clone(serve_as_runner, runner_stack, SIGCHLD, NULL) : -1;
    if (runner < 0) {
      ss_fail("cannot fork");
    }
    close(channel[1]);
  }
  struct ending ending;
  ssize_t count;
  send(channel[0], "", 1, MSG_NOSIGNAL);
  while ((count = read(channel[0], &ending, sizeof ending)) < 0 && errno == EINTR) {
  }
  bool has_answered = count == sizeof ending;
  if (has_answered && ending.is_runner_fit) {
    return ending.status;
  }
  close(channel[0]);
  int status = await(runner);
  runner = 0;
  return has_answered ? ending.status : status;
}
