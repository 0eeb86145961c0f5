/* Runs exported tests against LLVMFuzzerTestOneInput, each in a process of its
 * own, and reports as TAP. */
#define _POSIX_C_SOURCE 200809L
#include <stdint.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "compare.h"

#define TEXT(literal) {literal, sizeof(literal) - 1}

struct test {
  const char *name;
  struct text input;
  enum { ANSWERS, ACCEPTS, REJECTS, PRINTS, RETURNS } must;
  /* For PRINTS the exact output, and for REJECTS too if it is given. For
   * RETURNS a value, which may also be printed with a line end, or as JSON. */
  struct text text;
  bool is_string;
  const char *json;
};

/* Ends with a test that has no name. */
extern const struct test TESTS[];

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

/* Exit statuses of a test's process, which a subject that calls exit is
 * unlikely to choose. */
enum { ACCEPTED = 101, REJECTED = 102 };

static bool spells(struct text printed, const struct test *test) {
  struct text line = printed;
  if (line.size && line.bytes[line.size - 1] == '\n')
    line.size -= 1 + (line.size > 1 && line.bytes[line.size - 2] == '\r');
  if (same_text(test->text, printed) || same_text(test->text, line))
    return true;
  struct text json =
      test->json ? (struct text){test->json, strlen(test->json)} : test->text;
  struct value *ours = test->is_string ? make(STRING, 0) : read_json(json);
  if (test->is_string)
    ours->text = test->text;
  struct value *theirs = read_json(printed);
  return ours && theirs && same(ours, theirs, TOLERANCE);
}

static void call(const struct test *test, FILE *output) {
  /* A buffer of the exact size lets a sanitizer see a read past the end. */
  uint8_t *input = malloc(test->input.size);
  memcpy(input, test->input.bytes, test->input.size);
  dup2(fileno(output), STDOUT_FILENO);
  alarm(SECONDS);
  int verdict = LLVMFuzzerTestOneInput(input, test->input.size);
  fflush(NULL);
  _exit(verdict == -1 ? REJECTED : ACCEPTED);
}

static void show(const char *label, struct text text) {
  printf("# %s \"", label);
  for (size_t i = 0; i < text.size; i++) {
    unsigned char byte = (unsigned char)text.bytes[i];
    printf(byte >= ' ' && byte <= '~' ? "%c" : "\\%03o", byte);
  }
  puts("\"");
}

static bool passes(const struct test *test) {
  FILE *output = tmpfile();
  int status = 0;
  fflush(NULL);
  pid_t child = output ? fork() : -1;
  if (!child)
    call(test, output);
  if (child < 0 || waitpid(child, &status, 0) < 0) {
    perror("cannot run a test");
    exit(2);
  }
  size_t size = (size_t)lseek(fileno(output), 0, SEEK_END);
  char *bytes = calloc(size + 1, 1);
  struct text printed = {bytes,
                         pread(fileno(output), bytes, size, 0) < 0 ? 0 : size};
  fclose(output);

  int ending = WIFEXITED(status) ? WEXITSTATUS(status) : 0;
  bool passed = ending == REJECTED
                    ? test->must == REJECTS || test->must == ANSWERS
                    : ending == ACCEPTED && test->must != REJECTS;
  if (passed && test->must == PRINTS)
    passed = same_text(test->text, printed);
  if (passed && test->must == RETURNS)
    passed = spells(printed, test);
  if (passed && test->must == REJECTS && test->text.bytes)
    passed = equal(test->text, printed);
  if (!passed) {
    show("the input", test->input);
    printf("# %s\n", ending == ACCEPTED   ? "was accepted"
                     : ending == REJECTED ? "was rejected"
                                          : "crashed or hung");
    if (test->text.bytes)
      show("expected", test->text);
    show("printed", printed);
  }
  free_values();
  free(bytes);
  return passed;
}

/* An argument is a seed that shuffles the order of the tests. */
int main(int argc, char **argv) {
  size_t count = 0, failed = 0;
  while (TESTS[count].name)
    count++;
  size_t *order = calloc(count + 1, sizeof *order);
  unsigned seed = argc > 1 ? (unsigned)atoi(argv[1]) : 0;
  for (size_t i = 0; i < count; i++) {
    size_t other = argc > 1 ? (size_t)rand_r(&seed) % (i + 1) : i;
    order[i] = order[other];
    order[other] = i;
  }
  argc = 1;
  if (LLVMFuzzerInitialize)
    LLVMFuzzerInitialize(&argc, &argv);
  printf("1..%zu\n", count);
  for (size_t i = 0; i < count; i++) {
    bool passed = passes(&TESTS[order[i]]);
    printf("%s %zu - %s\n", passed ? "ok" : "not ok", i + 1,
           TESTS[order[i]].name);
    failed += !passed;
  }
  free(order);
  return failed > 0;
}
