// The driver for a libFuzzer harness, whose result is what it prints.
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MAX_OUTPUT = 1 << 20 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
__attribute__((weak)) int LLVMFuzzerInitialize(int *argc, char ***argv);

static int digit(char c) { return c <= '9' ? c - '0' : c - 'a' + 10; }

static int run(char *line, size_t size) {
  for (size_t i = 0; i < size; i++) {
    line[i] = (char)((digit(line[2 * i]) * 16) + digit(line[(2 * i) + 1]));
  }
  return LLVMFuzzerTestOneInput((const uint8_t *)line, size);
}

// Moves what the harness has printed into the answer.
static void put_printed(FILE *answers) {
  static unsigned char printed[MAX_OUTPUT];
  if (fflush(stdout) != 0) {
    abort();
  }
  ssize_t size = pread(STDOUT_FILENO, printed, sizeof printed, 0);
  for (ssize_t i = 0; i < size; i++) {
    putc("0123456789abcdef"[printed[i] / 16], answers);
    putc("0123456789abcdef"[printed[i] % 16], answers);
  }
  if (size > 0 && ftruncate(STDOUT_FILENO, 0) != 0) {
    abort();
  }
}

int main(int argc, char **argv) {
  int original = dup(STDOUT_FILENO);
  FILE *answers = original < 0 ? NULL : fdopen(original, "w");
  FILE *capture = tmpfile();
  if (!answers || !capture || dup2(fileno(capture), STDOUT_FILENO) < 0) {
    abort();
  }
  fclose(capture);
  fcntl(STDOUT_FILENO, F_SETFL, O_APPEND);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){MAX_OUTPUT, MAX_OUTPUT});
  if (LLVMFuzzerInitialize) {
    LLVMFuzzerInitialize(&argc, &argv);
  }

  char *line = NULL;
  size_t room = 0;
  for (ssize_t length; (length = getline(&line, &room, stdin)) > 0;) {
    int rejected = run(line, (size_t)length / 2) == -1;
    fputs(rejected ? "rejected 2d31 " : "text ",
          answers); // The class of a rejection is "-1".
    put_printed(answers);
    fputs(rejected ? "\n" : " \n", answers);
    fflush(answers);
  }
  free(line);
  return fclose(answers);
}
