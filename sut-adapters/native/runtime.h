/* The runtime that makes a program built with SanitizerCoverage an adapter. It serves C, C++ and Rust.
 *
 * suitesmith analyses the linked program and leaves a table of its goals beside it, so the runtime only
 * measures (trace.c, dormant.c), answers requests (serve.c, wire.c), runs inputs (harness.c, output.c) and
 * describes crashes (crash.c, frames.c). Its memory comes from mmap, so that it leaves the subject's heap
 * alone and can still reply when that is corrupt. A program with mutants has the files of mutants.h in place
 * of the first three. */
#ifndef SUITESMITH_RUNTIME_H
#define SUITESMITH_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WEAK __attribute__((weak))

/* The outcomes of the protocol's binary form. */
enum outcome { VALUE, TEXT, REJECTED, CRASH, TIMEOUT, MEMORY };

/* The first byte of a request. */
enum { RUN = 1, RETIRE = 2, MUTE = 3, TRY = 4 };

/* The flags of a request. */
enum { FULL = 1, OPERANDS = 2, FLUSH = 4 };

/* What the engine still wants of a goal: everything, only to know that it is covered, or nothing. */
enum interest { MEASURED, MUTED, RETIRED };

/* The runtime's own descriptors start here, above those that a subject expects to get. */
enum { FIRST_PRIVATE_DESCRIPTOR = 200 };

struct bytes {
  const void *data;
  size_t size;
};

struct result {
  enum outcome outcome;
  /* Only a crash has the last, its frames. */
  struct bytes parts[4];
};

/* For a harness in another language: the input's result, in place of stdout, and a crash of its own. */
void suitesmith_answer(enum outcome outcome, struct bytes first, struct bytes second);
void suitesmith_crash(struct bytes class, struct bytes message, struct bytes location, struct bytes frames);
/* The calls that are under way. The next call overwrites them. */
struct bytes suitesmith_frames(void);

extern uint32_t __start___sancov_guards[] WEAK, __stop___sancov_guards[] WEAK;
void __sanitizer_cov_trace_pc_guard(const uint32_t *guard);

#pragma GCC visibility push(hidden)

/* The table, as src/language/native/table.rs writes it. Addresses count from the ELF header. */
struct span {
  uint32_t first, count;
};
struct switch_site {
  uint32_t cases, condition;
};
struct row {
  uint32_t address, file, line;
};
struct table {
  uint32_t guard_count, condition_count, goal_count, switch_count, row_count;
  const uint32_t *guards;
  /* The goals of each condition. A function is a condition with one goal. */
  const struct span *conditions;
  const struct switch_site *switches;
  /* Sorted. `file` is an offset into `names`, and line 0 marks code that is not the subject's. Inlined
   * code has a row for each call too, at the same address and outermost first. */
  const struct row *rows;
  const char *names;
};
extern struct table ss_table;
extern char __ehdr_start[];

/* A guard holds its goal plus one, shifted; 0 while that is retired; or PASSES if it has none. */
enum { GOAL_SHIFT = 8, PASSES = 0xFF };

/* serve.c, or serve_mutants.c */
_Noreturn void ss_serve(void);
/* Passes on the result of the running input, and ends the process. */
_Noreturn void ss_serve_last(const struct result *result);

/* harness.c */
size_t ss_setting(const char *name);
struct bytes ss_map_file(const char *path);
/* Sets the limits and shakes hands. What is allocated afterwards counts as the subject's memory. */
void ss_harness_start(void);
/* A run that is checked looks for leaks, and for writes to the input. */
struct result ss_harness_run(struct bytes input, bool is_checked);

/* trace.c */
extern uint64_t ss_steps;
bool ss_trace_is_comparison(uintptr_t function);
uint32_t ss_trace_condition(uint32_t guard);
bool ss_trace_is_branch(uint32_t guard);
/* Whether the comparison before this guard is of any use. */
bool ss_trace_compares(uint32_t guard);
void ss_trace_start(void);
void ss_trace_lower(uint32_t goal, enum interest interest);
void ss_trace_begin(unsigned flags);
/* Writes the steps, `covered`, `near` and `operands` of a reply, and forgets the run. */
void ss_trace_report(void);

/* dormant.c */
void ss_dormant_start(void);
/* Brings the code in line with the guards. */
void ss_dormant_update(void);
/* Lets a guard that has nothing more to tell in this run sleep until `ss_dormant_rest`. */
void ss_dormant_tire(uint32_t guard);
void ss_dormant_rest(void);

/* wire.c */
void ss_wire_start(void);
/* Only before the first request. */
void ss_wire_keep_from_forks(void);
void ss_wire_close(void);
void ss_wire_skip_line(void);
struct bytes ss_wire_frame(void);
void ss_wire_flush(void);
size_t ss_wire_waiting(void);
void ss_put(const void *data, size_t size);
void ss_put_u32(uint32_t number);
void ss_put_bytes(struct bytes bytes);
void ss_put_reply(const struct result *result, bool exiting, void (*put_goals)(void));
void *ss_allocate(size_t size);
/* For what no run reads before it has written it. */
void *ss_allocate_scratch(size_t size);
bool ss_is_scratch(uintptr_t address);
void *ss_allocate_shared(size_t size);
void *ss_allocate_unforked(size_t size);
_Noreturn void ss_fail(const char *what);

/* output.c */
void ss_output_start(size_t max_output);
void ss_output_clear(void);
void ss_output_clear_complaints(void);
struct bytes ss_output_printed(void);
struct bytes ss_output_last_complaint(void);
/* One line for the run's warnings. */
void ss_output_warn(const char *warning);

/* frames.c */
/* The subject's calls that are under way, one a line. `fault` is the instruction that raised a signal. */
struct bytes ss_frames(bool recursion, uintptr_t fault);
/* The first of them, without its folder. */
struct bytes ss_frames_location(struct bytes frames);

/* crash.c */
extern volatile bool ss_running;
void ss_crash_start(void);
/* Says that this process runs the inputs. */
void ss_crash_adopt(void);
/* Returns only where no input is to blame: between inputs, or in a child of the subject. */
void ss_crash_end_run(struct result result);
void ss_crash_check_leaks(void);
bool ss_sanitizer_owns_heap(void);
/* For the program that this process is about to become. */
void ss_sanitizer_set_options(void);
struct bytes ss_string(const char *text);

#pragma GCC visibility pop

#endif
