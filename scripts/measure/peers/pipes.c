/* The floor of any protocol over stdio: batches of 64 requests of 64 bytes, each answered with 1 KiB. */
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { BATCH = 64, REQUESTS = BATCH * 64, REPLIES = BATCH * 1024, ROUNDS = 50000 };

static char buffer[REPLIES];

static void take(int pipe, ssize_t size) {
  for (ssize_t count; size > 0; size -= count) {
    count = read(pipe, buffer, size);
    if (count <= 0) {
      _exit(1);
    }
  }
}

static void give(int pipe, ssize_t size) {
  if (write(pipe, buffer, size) != size) {
    _exit(1);
  }
}

static double seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

int main(void) {
  int requests[2];
  int replies[2];
  if (pipe(requests) || pipe(replies)) {
    return 1;
  }
  if (!fork()) {
    for (int round = 0; round < ROUNDS; round++) {
      take(requests[0], REQUESTS);
      give(replies[1], REPLIES);
    }
    return 0;
  }
  double start = seconds();
  for (int round = 0; round < ROUNDS; round++) {
    give(requests[1], REQUESTS);
    take(replies[0], REPLIES);
  }
  printf("%.0f\n", BATCH * ROUNDS / (seconds() - start));
  return 0;
}
