/* Puts a process's private memory back as it was. Where there is little of it, that is several times faster
 * than a fork, which pays for each page that it touches. */
#define _GNU_SOURCE
#include "mutants.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Copying more takes as long as a fork. */
enum { MAX_BYTES = 2 << 20 };
enum { MAX_REGIONS = 64, MAX_MAPS = 32 << 10 };

/* It is read-only once it is complete. */
struct snapshot {
  /* /proc/self/statm, and what `extent` made of it. */
  int statistics;
  uint64_t extent;
  long heap_end;
  size_t count;
  struct region {
    char *start;
    size_t size;
  } regions[MAX_REGIONS];
  char bytes[MAX_BYTES];
};

/* The sizes of all mappings and of the writable ones, as one number. 0 if they are unknown. */
static uint64_t extent(int statistics) {
  char text[128] = "";
  uint64_t pages[6] = {0};
  char *at = text;
  for (size_t i = 0; i < 6 && (i || pread(statistics, text, sizeof text - 1, 0) > 0); i++) {
    pages[i] = strtoull(at, &at, 10);
  }
  return pages[0] << 32 | pages[5];
}

/* Lists the writable private mappings, and returns whether they fit. */
static bool find_regions(struct snapshot *snapshot) {
  char *maps = snapshot->bytes;
  int file = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
  size_t size = 0;
  for (ssize_t count; file >= 0 && (count = read(file, maps + size, MAX_MAPS - size)) > 0;) {
    size += count;
  }
  close(file);
  size_t total = 0;
  for (char *line = maps, *end; (end = strchr(line, '\n')); line = end + 1) {
    uintptr_t start = strtoull(line, &line, 16);
    size_t length = strtoull(line + 1, &line, 16) - start;
    if (line[2] != 'w' || line[4] != 'p' || ss_is_scratch(start)) {
      continue;
    }
    total += length;
    if (snapshot->count == MAX_REGIONS || total > MAX_BYTES) {
      return false;
    }
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the kernel gives addresses as text. */
    snapshot->regions[snapshot->count++] = (struct region){(char *)start, length};
  }
  return size > 0 && size < MAX_MAPS;
}

const struct snapshot *ss_snapshot_take(void) {
  struct snapshot *snapshot = ss_allocate_shared(sizeof *snapshot);
  if (ss_sanitizer_owns_heap() || !find_regions(snapshot)) {
    return NULL;
  }
  char *copy = snapshot->bytes;
  for (size_t i = 0; i < snapshot->count; i++) {
    copy = mempcpy(copy, snapshot->regions[i].start, snapshot->regions[i].size);
  }
  snapshot->heap_end = syscall(SYS_brk, 0);
  snapshot->statistics = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  snapshot->extent = extent(snapshot->statistics);
  return snapshot->extent && !mprotect(snapshot, sizeof *snapshot, PROT_READ) ? snapshot : NULL;
}

bool ss_snapshot_restore(const struct snapshot *snapshot) {
  if (syscall(SYS_brk, snapshot->heap_end) != snapshot->heap_end ||
      extent(snapshot->statistics) != snapshot->extent) {
    return false;
  }
  const char *copy = snapshot->bytes;
  for (size_t i = 0; i < snapshot->count; i++) {
    memcpy(snapshot->regions[i].start, copy, snapshot->regions[i].size);
    copy += snapshot->regions[i].size;
  }
  return true;
}
