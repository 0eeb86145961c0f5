/* Takes the calls of retired and muted conditions out of the program's code, and puts them back when all
 * goals are wanted. Most of a run is spent in code that has long been covered.
 *
 * Nothing is decoded: a call is known by its target, and a guard by the `lea` just before it. Whatever is not
 * recognised stays, and gives the same results more slowly. */
#define _GNU_SOURCE
#include "runtime.h"

#include <elf.h>
#include <string.h>
#include <sys/mman.h>

enum { CALL = 0xE8, CALL_SIZE = 5, LEA_SIZE = 7, PAGE = 4096 };

/* A comparison belongs to the guard that follows it within this many bytes, with no other call between. */
enum { REACH = 40 };

static const uint8_t lea_rdi[] = {0x48, 0x8D, 0x3D};
static const uint8_t add_byte[] = {0x48, 0x83, 0xC7};
static const uint8_t add_word[] = {0x48, 0x81, 0xC7};
static const uint8_t increment[] = {0x48, 0xFF, 0x05};
static const uint8_t no_call[CALL_SIZE] = {0x0F, 0x1F, 0x44, 0x00, 0x00};

/* The call of a guard or a comparison. */
struct site {
  uint8_t *call;
  /* Where a guard's address is loaded. NULL for a comparison. */
  uint8_t *lea;
  /* The next of the same condition. */
  struct site *next;
  uint32_t guard;
  bool asleep;
  uint8_t call_code[CALL_SIZE], lea_code[LEA_SIZE];
};

static struct site *sites;
static size_t site_count;
/* For each condition, its first site. */
static struct site **chains;
/* The sites that sleep only until the end of this run. */
static struct site **tired;
static size_t tired_count;

/* The C library clears it when a thread starts. Code must not change under another thread's feet. */
extern char __libc_single_threaded WEAK;

/* The target of the instruction that ends at `end` in an offset. */
static uintptr_t target(const uint8_t *end) {
  int32_t offset;
  memcpy(&offset, end - sizeof offset, sizeof offset);
  return (uintptr_t)end + offset;
}

static void add(uint8_t *call, uint8_t *lea, uint32_t guard) {
  struct site *site = &sites[site_count++];
  struct site **chain = &chains[ss_trace_condition(guard)];
  *site = (struct site){.call = call, .lea = lea, .next = *chain, .guard = guard};
  *chain = site;
  memcpy(site->call_code, call, CALL_SIZE);
  if (lea) {
    memcpy(site->lea_code, lea, LEA_SIZE);
  }
}

/* The guard that the call at `call` passes, if any has a goal. Unoptimised code loads the address of its
 * function's first guard, and adds to that. */
static bool find_guard(uint8_t *call, uint8_t **lea, size_t *guard) {
  int32_t added = 0;
  if (!memcmp(call - sizeof add_byte - 1, add_byte, sizeof add_byte)) {
    added = call[-1];
    call -= sizeof add_byte + 1;
  } else if (!memcmp(call - sizeof add_word - sizeof added, add_word, sizeof add_word)) {
    memcpy(&added, call - sizeof added, sizeof added);
    call -= sizeof add_word + sizeof added;
  }
  *lea = call - LEA_SIZE;
  *guard = (target(call) + added - (uintptr_t)__start___sancov_guards) / sizeof(uint32_t);
  return !memcmp(*lea, lea_rdi, sizeof lea_rdi) && *guard < ss_table.guard_count &&
         ss_table.guards[*guard] != PASSES;
}

static void find_sites(uint8_t *start, uint8_t *end) {
  uint8_t *comparison = NULL;
  for (uint8_t *at = start + REACH; (at = memchr(at, CALL, end - CALL_SIZE - at)); at++) {
    uintptr_t callee = target(at + CALL_SIZE);
    if (callee < (uintptr_t)start || callee >= (uintptr_t)end) {
      continue;
    }
    uint8_t *lea;
    size_t guard;
    if (callee == (uintptr_t)__sanitizer_cov_trace_pc_guard && find_guard(at, &lea, &guard)) {
      if (comparison && lea - comparison < REACH && ss_trace_is_branch(guard)) {
        add(comparison, NULL, guard);
      }
      add(at, lea, guard);
    }
    comparison = ss_trace_is_comparison(callee) ? at : NULL;
  }
}

void ss_dormant_start(void) {
  const Elf64_Ehdr *header = (const void *)__ehdr_start;
  const Elf64_Phdr *segments = (const void *)(__ehdr_start + header->e_phoff);
  for (int i = 0; i < header->e_phnum && header->e_machine == EM_X86_64 && header->e_type == ET_DYN; i++) {
    uint8_t *start = (uint8_t *)__ehdr_start + segments[i].p_vaddr;
    size_t size = segments[i].p_filesz;
    size_t slack = (uintptr_t)start % PAGE;
    if (!sites && segments[i].p_type == PT_LOAD && (segments[i].p_flags & PF_X) && size > PAGE &&
        !mprotect(start - slack, size + slack, PROT_READ | PROT_WRITE | PROT_EXEC)) {
      sites = ss_allocate(size / CALL_SIZE * sizeof *sites);
      tired = (struct site **)ss_allocate(size / CALL_SIZE * sizeof(void *));
      chains = (struct site **)ss_allocate(ss_table.condition_count * sizeof(void *));
      find_sites(start, start + size);
    }
  }
}

static bool is_alone(void) { return &__libc_single_threaded && __libc_single_threaded; }

/* A guard that sleeps still counts its step. */
static void set_asleep(struct site *site, bool asleep) {
  if (site->asleep == asleep) {
    return;
  }
  site->asleep = asleep;
  memcpy(site->call, asleep ? no_call : site->call_code, CALL_SIZE);
  if (site->lea && asleep) {
    int32_t offset = (int32_t)((uintptr_t)&ss_steps - (uintptr_t)(site->lea + LEA_SIZE));
    memcpy(site->lea, increment, sizeof increment);
    memcpy(site->lea + sizeof increment, &offset, sizeof offset);
  } else if (site->lea) {
    memcpy(site->lea, site->lea_code, LEA_SIZE);
  }
}

void ss_dormant_update(void) {
  bool alone = is_alone();
  for (size_t i = 0; i < site_count; i++) {
    uint32_t guard = sites[i].guard;
    set_asleep(&sites[i],
               alone && !(sites[i].lea ? __start___sancov_guards[guard] : ss_trace_compares(guard)));
  }
}

void ss_dormant_tire(uint32_t guard) {
  if (!sites || !is_alone()) {
    return;
  }
  for (struct site *site = chains[ss_trace_condition(guard)]; site; site = site->next) {
    if (!site->asleep && (!site->lea || site->guard == guard)) {
      set_asleep(site, true);
      tired[tired_count++] = site;
    }
  }
}

void ss_dormant_rest(void) {
  while (tired_count) {
    set_asleep(tired[--tired_count], false);
  }
}
