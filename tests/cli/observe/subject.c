/* Prints only whether a number has an even length, so a fault in its checksum never reaches the output. */
#include <stdint.h>
#include <stdio.h>
#include <time.h>

struct flags {
  unsigned low : 3;
  _Bool seen;
};

static int calls;

static inline int twice(int half) { return 2 * half; }

static int checksum(const uint8_t *data, size_t size) {
  int sum = 0;
  for (size_t at = 0; at < size; at++) {
    sum = sum * 10 + (data[at] - '0');
  }
  return sum;
}

static void fill(double *out) { *out = 0.1; }

/* Each construct here needs a probe of another form. */
static void awkward(void) {
  const int size = 2;
  int row[size] = {0}, braced = {4}, *none = 0;
  unsigned char byte = 255;
  struct flags flags = {0};
  double filled;
  char text[] = "ab";
  byte++;
  flags.low = 9;
  fill(&filled);
  row[flags.seen] = none ? 0 : ({
    int inner = twice(braced);
    inner + text[0];
  });
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  long day = time(NULL) / 86400;
  uintptr_t where = (uintptr_t)&day;
  calls++;
  int check = checksum(data, size) % 7;
  awkward();
  if (size % 2) {
    puts("odd");
  } else {
    puts("even");
  }
  return 0;
}

int never_called(int unused) { return unused + 1; }
