/* Crashes on one pair of numbers and on one word, and misbehaves on demand. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int descend(int depth) { return descend(depth + 1) + 1; }

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char text[256] = "", secret[] = "yzmpqipojd";
  long x, y;
  memcpy(text, data, size < sizeof text ? size : sizeof text - 1);
  for (char *letter = secret; *letter; letter++) --*letter;
  if (sscanf(text, "sums %ld %ld", &x, &y) == 2) {
    if (x + y == 1234567)
      if (3 * x - y == 1765433) abort();
    return 0;
  }
  switch (text[0]) {
  case 'w': if (strcmp(text + 5, secret) == 0) abort(); break;
  case 'c': return *(volatile int *)0;
  case 'l': for (;;) {}
  case 'o': return descend(0);
  case 'e': exit(0);
  case 'f': for (;;) puts("flood");
  case 'h': for (;;) memset(malloc(1 << 20), 1, 1 << 20);
  }
  return 0;
}
