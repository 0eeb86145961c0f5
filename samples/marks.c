/* Prints the version marks in a file: the text after each `@(#)`, up to a quote, a `>` or the line's end. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int print_marks(FILE *in, int only_first) {
  static const char start[] = "@(#)";
  int found = 0;
  size_t matched = 0;
  for (int c; (c = getc(in)) != EOF;) {
    matched = c == start[matched] ? matched + 1 : c == start[0];
    if (matched < strlen(start)) {
      continue;
    }
    while ((c = getc(in)) != EOF && !strchr("\">\n", c)) {
      putchar(c);
    }
    putchar('\n');
    matched = 0;
    if (++found == 1 && only_first) {
      break;
    }
  }
  return found;
}

int main(int argc, char **argv) {
  int only_first = argc > 2 && strcmp(argv[1], "--first") == 0;
  FILE *in = argc > 1 + only_first ? fopen(argv[1 + only_first], "rb") : stdin;
  if (!in) {
    fprintf(stderr, "cannot open the file\n");
    exit(2);
  }
  return print_marks(in, only_first) > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
