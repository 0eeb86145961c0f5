/* Counts the lines, words and characters of its input, and its longest line. */

#include <stdio.h>

int main(void) {
  long lines = 0, words = 0, characters = 0, column = 0, widest = 0;
  int in_word = 0;
  int c;
  while ((c = getc(stdin)) != EOF) {
    characters++;
    if (c == '\n') {
      lines++;
      column = 0;
    } else if (++column > widest) {
      widest = column;
    }
    if (c == ' ' || c == '\t' || c == '\n') {
      in_word = 0;
    } else if (!in_word) {
      in_word = 1;
      words++;
    }
  }
  printf("%ld %ld %ld %ld\n", lines, words, characters, widest);
  return 0;
}
