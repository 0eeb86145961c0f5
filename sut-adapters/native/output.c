/* Catches what the subject prints.
 *
 * Each stream is a sparse file in memory whose writing starts just below the limit on file size. A flood
 * therefore raises SIGXFSZ at once, with no thread to watch it and no effect on the subject's own files. */
#define _GNU_SOURCE
#include "runtime.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { MAX_STDERR = 64 << 20, LINE_KEPT = 1024 };

static struct stream {
  int file;
  off_t start;
} out, err;

static char *printed;
static size_t capacity;
/* The last input printed nothing, which saves the next one a system call. */
static bool is_out_clear;
/* The stderr that the engine reads. */
static int engine = -1;

static struct stream capture(int descriptor, off_t start) {
  int file = memfd_create("output", MFD_CLOEXEC);
  if (file < 0 || start < 0 || dup2(file, descriptor) < 0) {
    ss_fail("cannot capture the subject's output");
  }
  return (struct stream){file, start};
}

/* std::cout of libstdc++ and of libc++. Once it is untied from stdout, it has a buffer of its own. */
extern void *gnu_cout __asm__("_ZSt4cout") WEAK;
extern void *llvm_cout __asm__("_ZNSt3__14coutE") WEAK;
void gnu_flush(void **stream) __asm__("_ZNSo5flushEv") WEAK;
void llvm_flush(void **stream) __asm__("_ZNSt3__113basic_ostreamIcNS_11char_traitsIcEEE5flushEv") WEAK;

/* A stream that was never constructed starts with a null pointer. */
static void flush_cout(void) {
  if (gnu_flush && &gnu_cout && gnu_cout) {
    gnu_flush(&gnu_cout);
  }
  if (llvm_flush && &llvm_cout && llvm_cout) {
    llvm_flush(&llvm_cout);
  }
}

void ss_output_start(size_t max_output) {
  struct rlimit limit;
  getrlimit(RLIMIT_FSIZE, &limit);
  if (limit.rlim_cur > (rlim_t)1 << 40) {
    limit.rlim_cur = (rlim_t)1 << 40;
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  /* One byte more than is allowed, since a write that is cut short at the limit raises no signal. */
  capacity = max_output + 1;
  printed = ss_allocate_scratch(capacity);
  flush_cout();
  (void)fflush(NULL);
  engine = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, FIRST_PRIVATE_DESCRIPTOR);
  /* Otherwise the first input to print would allocate this, and move the rest of the heap. */
  (void)setvbuf(stdout, ss_allocate(BUFSIZ), _IOFBF, BUFSIZ);
  out = capture(STDOUT_FILENO, (off_t)(limit.rlim_cur - capacity));
  err = capture(STDERR_FILENO, limit.rlim_cur > MAX_STDERR ? (off_t)(limit.rlim_cur - MAX_STDERR) : 0);
  ss_output_clear_complaints();
}

void ss_output_clear(void) {
  if (!is_out_clear) {
    lseek(out.file, out.start, SEEK_SET);
  }
  is_out_clear = false;
}

void ss_output_clear_complaints(void) { lseek(err.file, err.start, SEEK_SET); }

/* The last `size` bytes at most of what this input wrote. */
static size_t read_end(struct stream stream, char *buffer, size_t size) {
  off_t end = lseek(stream.file, 0, SEEK_CUR);
  if (end <= stream.start) {
    return 0;
  }
  size = (size_t)(end - stream.start) < size ? (size_t)(end - stream.start) : size;
  ssize_t count = pread(stream.file, buffer, size, end - (off_t)size);
  return count < 0 ? 0 : count;
}

struct bytes ss_output_printed(void) {
  flush_cout();
  (void)fflush(stdout);
  size_t size = read_end(out, printed, capacity);
  is_out_clear = !size;
  return (struct bytes){printed, size};
}

struct bytes ss_output_last_complaint(void) {
  static char buffer[LINE_KEPT];
  size_t end = read_end(err, buffer, sizeof buffer);
  while (end && buffer[end - 1] == '\n') {
    end--;
  }
  size_t start = end;
  while (start && buffer[start - 1] != '\n') {
    start--;
  }
  return (struct bytes){buffer + start, end - start};
}

void ss_output_warn(const char *warning) { dprintf(engine, "\nsuitesmith warns: %s\n", warning); }
