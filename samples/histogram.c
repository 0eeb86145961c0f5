/* Sorts measurements into bins, and letters into counts. */

#include <ctype.h>
#include <stdio.h>

enum { BINS = 10 };

unsigned bins[BINS];
unsigned outliers;

/* Returns whether the value's bin is now crowded. */
int record(double value) {
  if (value < 0.0 || value >= 2.5) {
    outliers++;
    return 0;
  }
  int bin = (int)(value * 4.0);
  if (++bins[bin] > 1000 && bin == 7) {
    return 1;
  }
  return 0;
}

void draw(void) {
  for (int bin = 0; bin < BINS; bin++) {
    for (unsigned mark = 0; mark < bins[bin] && mark < 8; mark++) {
      putchar('#');
    }
    putchar('\n');
  }
}

/* The first letter that a text holds three times, or 0. */
int first_triple(const unsigned char *text) {
  int counts[26] = {0};
  for (; *text; text++) {
    if (isalpha(*text) && ++counts[tolower(*text) - 'a'] == 3) {
      return tolower(*text);
    }
  }
  return 0;
}
