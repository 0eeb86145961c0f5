/* The runtime of a program with mutants.
 *
 * Each place that can be mutated is a *site*, with a switch: a word that is 0 while the site is off.
 * Otherwise the site hands its value to `suitesmith_mutate`, and goes on with what that returns. A *variant*
 * is one mutant at one site, and the copies of a template or a generic function are sites with the same
 * mutants.
 *
 * serve_mutants.c answers requests, runner.c and snapshot.c give each input a fresh process, switches.c works
 * the switches, and variants.c computes the values. */
#ifndef SUITESMITH_MUTANTS_H
#define SUITESMITH_MUTANTS_H

#include "runtime.h"

uint64_t suitesmith_mutate(uint32_t state, uint64_t value, uint64_t left, uint64_t right);

/* The program counts it down, and calls the function when it is negative. */
extern int64_t suitesmith_steps_left;
void suitesmith_out_of_steps(void);

#pragma GCC visibility push(hidden)

/* These four are the table, as src/language/native/mutants/table.rs writes it. site.rs beside it explains the
 * operations. */
enum domain { INTEGER, REAL, ADDRESS };

enum operation {
  LEFT,
  RIGHT,
  SET,
  FLIP,
  CASE,
  ELEMENT,
  KEEP,
  NOTHING,
  PATCH,
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  DIVIDE_UNSIGNED,
  REMAINDER,
  REMAINDER_UNSIGNED,
  AND,
  OR,
  XOR,
  SHIFT_LEFT,
  SHIFT_RIGHT,
  SHIFT_RIGHT_UNSIGNED
};

struct site {
  /* Of the switch, from the ELF header. */
  uint32_t address;
  struct span variants;
  uint16_t domain, bits;
};

struct variant {
  int64_t first, second;
  uint32_t operation, mutant, site;
  /* The next variant of the same mutant, or 0. */
  uint32_t next;
};

/* What a site is handed: its own value, and the two that its variants work on. */
struct operands {
  uint64_t value, left, right;
};

/* variants.c */
void ss_variant_start(void);
uint64_t ss_variant_apply(const struct site *site, const struct variant *variant,
                          const struct operands *given);
/* 0 where the variant would make a difference. */
float ss_variant_distance(const struct site *site, const struct variant *variant,
                          const struct operands *given);

/* switches.c, for the server */
void ss_switches_start(void);
void ss_switches_retire(uint32_t mutant);
void ss_switches_forget(void);
/* Writes `covered` and `near` for what has been watched since `ss_switches_forget`. */
void ss_switches_report(void);
/* For the runner: makes what the server knows read-only. */
void ss_switches_protect(void);
/* For an input's process, in which all switches are off at first. */
void ss_switches_watch(bool with_retired);
void ss_switches_try(uint32_t mutant);

/* runner.c */
void ss_runner_start(void (*work)(void), size_t timeout_ms);
/* Does the work in a new process, and returns its status. SIGKILL ends one that takes too long. */
int ss_runner_run(void);

/* snapshot.c. NULL where the process has too much memory for one. */
const struct snapshot *ss_snapshot_take(void);
/* Fails where the process's mappings have changed. */
bool ss_snapshot_restore(const struct snapshot *snapshot);

#pragma GCC visibility pop

#endif
