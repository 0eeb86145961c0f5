/* Support code. It names the C library's functions afresh, so that it needs no header, and nothing in it can
 * clash with the file under test. */

typedef __SIZE_TYPE__ ss_bytes;

void *ss_c_malloc(ss_bytes size) __asm__("malloc");
void *ss_c_calloc(ss_bytes count, ss_bytes size) __asm__("calloc");
void *ss_c_realloc(void *old, ss_bytes size) __asm__("realloc");
char *ss_c_strdup(const char *text) __asm__("strdup");
void *ss_c_tmpfile(void) __asm__("tmpfile");
ss_bytes ss_c_fwrite(const void *from, ss_bytes size, ss_bytes count, void *file) __asm__("fwrite");
ss_bytes ss_c_fread(void *to, ss_bytes size, ss_bytes count, void *file) __asm__("fread");
void ss_c_rewind(void *file) __asm__("rewind");
int ss_c_fflush(void *file) __asm__("fflush");
int ss_c_fclose(void *file) __asm__("fclose");
int ss_c_fileno(void *file) __asm__("fileno");
int ss_c_dprintf(int to, const char *format, ...) __asm__("dprintf");
int ss_c_dup(int from) __asm__("dup");
int ss_c_dup2(int from, int to) __asm__("dup2");
int ss_c_fork(void) __asm__("fork");
int ss_c_waitpid(int child, int *status, int options) __asm__("waitpid");
unsigned ss_c_alarm(unsigned seconds) __asm__("alarm");
void ss_c_exit(int status) __asm__("exit") __attribute__((noreturn));
void *ss_c_dlopen(const char *name, int flags) __asm__("dlopen");
void *ss_c_dlsym(void *library, const char *name) __asm__("dlsym");

enum { SS_LONGEST_TEXT = 4096 };

struct ss_test {
  const char *name;
  void (*run)(void);
};

/* What a stub copies to where one of its arguments points. */
struct ss_fill {
  const void *from;
  ss_bytes size;
};

/* The real standard output, and the files that take the place of a test's standard output and error. */
int ss_report;
void *ss_output;
void *ss_errors;
/* Bit n makes the allocation of that number fail. */
unsigned long long ss_failing_allocations;

/* Ends a test: by `return`, by `exit`, or in a stub that never returns. */
void ss_end(const char *how, long long detail) __attribute__((noreturn));

const char *__asan_default_options(void) { return "detect_leaks=0"; }

int ss_allocation_fails(void) {
  int fails = (int)(ss_failing_allocations & 1);
  ss_failing_allocations >>= 1;
  return fails;
}

void *ss_malloc(ss_bytes size) { return ss_allocation_fails() ? 0 : ss_c_malloc(size); }
void *ss_calloc(ss_bytes count, ss_bytes size) {
  return ss_allocation_fails() ? 0 : ss_c_calloc(count, size);
}
void *ss_realloc(void *old, ss_bytes size) { return ss_allocation_fails() ? 0 : ss_c_realloc(old, size); }
char *ss_strdup(const char *text) { return ss_allocation_fails() ? 0 : ss_c_strdup(text); }
__attribute__((noreturn)) void ss_exit(int status) { ss_end("exit", status); }

/* The mathematics library is opened here, since `cc` does not link it unless it is asked to. */
void *ss_math(const char *name) { return ss_c_dlsym(ss_c_dlopen("libm.so.6", 1), name); }

void *ss_copy(void *to, const void *from, ss_bytes size) {
  while (size-- > 0) {
    ((char *)to)[size] = ((const char *)from)[size];
  }
  return to;
}

void ss_play(void *to, struct ss_fill fill) { ss_copy(to, fill.from, fill.size); }

/* Counts a call of a stub, and returns the row of its script. The last row is all zero. */
int ss_next_row(int *calls, int rows) { return ++*calls < rows ? *calls - 1 : rows - 1; }

void *ss_stream(const char *text, ss_bytes size) {
  void *file = ss_c_tmpfile();
  if (!file) {
    ss_c_dprintf(2, "cannot create a temporary file\n");
    ss_c_exit(3);
  }
  ss_c_fwrite(text, 1, size, file);
  ss_c_rewind(file);
  return file;
}

/* Reads the start of a file into `text`, and returns its length. */
ss_bytes ss_read(void *file, char text[SS_LONGEST_TEXT + 1]) {
  ss_bytes length;
  ss_c_fflush(0);
  ss_c_rewind(file);
  length = ss_c_fread(text, 1, SS_LONGEST_TEXT, file);
  text[length] = 0;
  return length;
}

/* Runs a test in a process of its own, and returns how that ended, as `waitpid` tells it. */
int ss_run(const struct ss_test *test, unsigned seconds) {
  int status = -1;
  int child;
  if (ss_output) {
    ss_c_fclose(ss_output);
    ss_c_fclose(ss_errors);
  }
  ss_output = ss_stream("", 0);
  ss_errors = ss_stream("", 0);
  child = ss_c_fork();
  if (child == 0) {
    ss_c_dup2(ss_c_fileno(ss_stream("", 0)), 0);
    ss_c_dup2(ss_c_fileno(ss_output), 1);
    ss_c_dup2(ss_c_fileno(ss_errors), 2);
    ss_c_alarm(seconds);
    test->run();
    ss_end("return", 0);
  }
  ss_c_waitpid(child, &status, 0);
  return status;
}
