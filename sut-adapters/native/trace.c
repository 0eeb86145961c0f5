/* Turns SanitizerCoverage's callbacks into covered goals and distances.
 *
 * A comparison only leaves its operands behind. The next branch of the subject takes them as its condition,
 * which also carries a distance out of the library code and small helpers that compare on its behalf. */
#define _GNU_SOURCE
#include "runtime.h"

#include <ctype.h>
#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* A condition is measured this often in one run, so that hot loops stay quick. */
enum { MAX_MEASUREMENTS = 1000, TIRING_PERIOD = 63 };
/* What has been compared since the last branch. An integer's bit is its width in bytes. */
enum { REAL = 16, STRINGS = 32 };

enum { STRING_KEPT = 64 };

struct string {
  uint8_t size;
  unsigned char data[STRING_KEPT];
};

struct comparison {
  uint32_t kind;
  uint64_t left, right;
  struct string strings[2];
};

struct condition {
  /* `open` counts the goals whose distances are wanted. */
  uint32_t first, count, open, hits;
  /* Of a switch: a bit for each value below 64 that it has had in this run, or that leads to a retired goal.
   */
  uint64_t seen, settled;
};

uint64_t ss_steps;

/* It counts until the next step, so a guard that sleeps ends it too. */
static struct comparison pending;
static uint64_t pending_step;
static int string_order;
static bool string_sized;

static unsigned request;
static struct condition *conditions;
static uint64_t *touched; /* a bit for each condition that ran */
static uint32_t *open_guards;
static enum { STALE, OPEN_ONLY, ALL } armed;

/* For each goal. A distance of 0 is covered, and DBL_MAX is not measured. */
static uint32_t *owner;
static uint8_t *interests;
static double *distances;
static struct comparison *nearest;

/* Room for the lists of a reply. */
static uint32_t *covered, *measured;
static struct __attribute__((packed)) near {
  uint32_t goal;
  double distance;
} *near;

static bool wanted(uint32_t goal) { return interests[goal] != RETIRED || (request & FULL); }

static bool is_measured(uint32_t goal) { return interests[goal] == MEASURED || (request & FULL); }

static struct condition *touch(uint32_t index) {
  struct condition *condition = &conditions[index];
  if (!condition->hits++) {
    touched[index / 64] |= UINT64_C(1) << (index % 64);
  }
  return condition;
}

/* Signedness is unknown, and the shorter way round is right for both unless the numbers are far apart. */
static double integer_gap(uint64_t left, uint64_t right, uint32_t width) {
  uint64_t mask = UINT64_MAX >> (64 - 8 * width);
  uint64_t up = (left - right) & mask;
  uint64_t down = (right - left) & mask;
  return (double)(up < down ? up : down);
}

static double real(uint64_t bits) {
  double number;
  memcpy(&number, &bits, sizeof number);
  return number;
}

static double string_gap(const struct string *left, const struct string *right) {
  unsigned common = left->size < right->size ? left->size : right->size;
  double sum = left->size + right->size - 2 * common;
  for (unsigned i = 0; i < common && i < STRING_KEPT; i++) {
    double gap = integer_gap(left->data[i], right->data[i], 2);
    sum += gap / (gap + 1);
  }
  /* Code that calls memcmp has compared the lengths first, and passing that must count as progress. */
  return string_sized ? sum / (sum + 1) : sum;
}

/* Whether the numbers compared last, if any, only test the result of comparing the strings. */
static bool about_strings(uint32_t kind) {
  uint64_t tested = pending.left | pending.right;
  return kind == STRINGS || ((kind & STRINGS) && (!pending.left || !pending.right) &&
                             (tested <= 1 || tested == (uint32_t)string_order));
}

static inline void take(const uint32_t *guard, uint32_t kind) {
  uint32_t goal = (*guard >> GOAL_SHIFT) - 1;
  const struct condition *condition = touch(owner[goal]);
  distances[goal] = 0;
  uint32_t other = 2 * condition->first + 1 - goal;
  if (condition->hits > MAX_MEASUREMENTS) {
    /* Not at every hit, since the call may be one that cannot be taken out. An odd period meets both
     * outcomes. */
    if (condition->hits % TIRING_PERIOD == 0) {
      ss_dormant_tire(guard - __start___sancov_guards);
    }
    return;
  }
  if (condition->count != 2 || !kind || distances[other] == 0 || !is_measured(other)) {
    return;
  }
  double gap;
  kind = about_strings(kind) ? STRINGS : kind & ~STRINGS;
  if (kind == STRINGS) {
    gap = string_gap(&pending.strings[0], &pending.strings[1]);
  } else if (kind == REAL) {
    gap = __builtin_fabs(real(pending.left) - real(pending.right));
  } else {
    gap = integer_gap(pending.left, pending.right, kind);
  }
  /* The operator is unknown. Equal operands are one step from the other outcome, so nearer than unequal ones.
   */
  if (gap == 0) {
    gap = 0.5;
  }
  if (gap < distances[other]) {
    distances[other] = gap;
    if (request & OPERANDS) {
      nearest[other] = pending;
      nearest[other].kind = kind;
    }
  }
}

void __sanitizer_cov_trace_pc_guard(const uint32_t *guard) {
  uint32_t value = *guard;
  if (value == PASSES) {
    return;
  }
  uint32_t kind = pending_step == ss_steps++ ? pending.kind : 0;
  if (value) {
    take(guard, kind);
  }
}

static inline void compare(uint64_t left, uint64_t right, uint32_t kind) {
  pending.kind = (pending_step == ss_steps ? pending.kind & STRINGS : 0) | kind;
  pending_step = ss_steps;
  pending.left = left;
  pending.right = right;
}

/* A constant is passed first, and reported on the right, where people write it. */
#define COMPARISONS(width, type)                                                                             \
  void __sanitizer_cov_trace_cmp##width(type left, type right) { compare(left, right, width); }              \
  void __sanitizer_cov_trace_const_cmp##width(type constant, type value) { compare(value, constant, width); }
COMPARISONS(1, uint8_t)
COMPARISONS(2, uint16_t)
COMPARISONS(4, uint32_t)
COMPARISONS(8, uint64_t)

/* SanitizerCoverage leaves floating point out, so suitesmith adds these calls where it compiles. */
void suitesmith_trace_double(double left, double right) {
  uint64_t bits[2];
  memcpy(bits, (double[]){left, right}, sizeof bits);
  compare(bits[0], bits[1], REAL);
}

void suitesmith_trace_float(float left, float right) { suitesmith_trace_double(left, right); }

bool ss_trace_is_comparison(uintptr_t function) {
#define IS(name) (function == (uintptr_t)(name))
#define COMPARES(width) (IS(__sanitizer_cov_trace_cmp##width) || IS(__sanitizer_cov_trace_const_cmp##width))
  return COMPARES(1) || COMPARES(2) || COMPARES(4) || COMPARES(8) || IS(suitesmith_trace_double);
}

uint32_t ss_trace_condition(uint32_t guard) { return owner[(ss_table.guards[guard] >> GOAL_SHIFT) - 1]; }

bool ss_trace_is_branch(uint32_t guard) { return conditions[ss_trace_condition(guard)].count == 2; }

bool ss_trace_compares(uint32_t guard) { return armed == ALL || conditions[ss_trace_condition(guard)].open; }

static bool approach_case(uint32_t goal, uint64_t value, uint64_t label, uint32_t width) {
  double gap = integer_gap(value, label, width);
  if (gap >= distances[goal]) {
    return false;
  }
  distances[goal] = gap;
  if (request & OPERANDS) {
    nearest[goal] = (struct comparison){.kind = width, .left = value, .right = label};
  }
  return true;
}

/* `cases` holds a count, a width in bits, and the sorted labels. We keep our condition, plus one, in the
 * upper half of the width. Its goals are the labels in that order, then the default if there is one. */
void __sanitizer_cov_trace_switch(uint64_t value, const uint64_t *cases) {
  uint32_t index = cases[1] >> 32;
  if (!index--) {
    return;
  }
  pending.kind = 0;
  struct condition *condition = &conditions[index];
  uint64_t bit = value < 64 ? UINT64_C(1) << value : 0;
  bool quiet = !condition->open && !(request & FULL);
  if (quiet ? condition->settled & bit : touch(index)->seen & bit) {
    return;
  }
  const uint64_t *labels = cases + 2;
  uint32_t count = cases[0];
  uint32_t width = ((uint32_t)cases[1] + 7) / 8;
  uint32_t above = 0;
  for (uint32_t end = count; above < end;) {
    uint32_t middle = (above + end) / 2;
    if (labels[middle] < value) {
      above = middle + 1;
    } else {
      end = middle;
    }
  }
  uint32_t taken = above < count && labels[above] == value ? above : count;
  if (quiet) {
    if (taken < condition->count && wanted(condition->first + taken)) {
      distances[touch(index)->first + taken] = 0;
    } else {
      condition->settled |= bit;
    }
    return;
  }
  condition->seen |= bit;
  if (taken == count && condition->count > count) {
    distances[condition->first + count] = 0;
  }
  /* Walks outwards, round the ends. Past a label that an earlier value was nearer to, all are. */
  for (uint32_t i = above;; i++) {
    i = i == count ? 0 : i;
    if (!approach_case(condition->first + i, value, labels[i], width)) {
      break;
    }
  }
  for (uint32_t i = above;;) {
    i = (i ? i : count) - 1;
    if (!approach_case(condition->first + i, value, labels[i], width)) {
      break;
    }
  }
}

/* The guards and tables are found through their sections, so those of shared libraries stay switched off. */
void __sanitizer_cov_trace_pc_guard_init(void) {}
void __sanitizer_cov_pcs_init(void) {}
void __sanitizer_cov_cfs_init(void) {}
void __sanitizer_cov_trace_pc_indir(void) {}

enum string_form { SIZED, TERMINATED, CASELESS };

static int compared_strings(int order, const void *left, const void *right, size_t limit,
                            enum string_form form) {
  const void *sides[] = {left, right};
  limit = limit < STRING_KEPT ? limit : STRING_KEPT;
  for (int side = 0; side < 2; side++) {
    const unsigned char *data = sides[side];
    struct string *kept = &pending.strings[side];
    size_t size = 0;
    for (; size < limit && (form == SIZED || data[size]); size++) {
      kept->data[size] = form == CASELESS ? tolower(data[size]) : data[size];
    }
    kept->size = size;
  }
  pending.kind = STRINGS;
  pending_step = ss_steps;
  string_order = order;
  string_sized = form == SIZED;
  return order;
}

/* The linker's --wrap sends the subject's calls here, which also works beside a sanitizer's interceptors. */
#define WRAP(name, form)                                                                                     \
  int __real_##name(const char *, const char *) WEAK;                                                        \
  int __wrap_##name(const char *left, const char *right) {                                                   \
    return compared_strings(__real_##name(left, right), left, right, SIZE_MAX, form);                        \
  }
#define WRAP_WITH_LIMIT(name, form)                                                                          \
  int __real_##name(const void *, const void *, size_t) WEAK;                                                \
  int __wrap_##name(const void *left, const void *right, size_t limit) {                                     \
    return compared_strings(__real_##name(left, right, limit), left, right, limit, form);                    \
  }
WRAP(strcmp, TERMINATED)
WRAP(strcasecmp, CASELESS)
WRAP_WITH_LIMIT(strncmp, TERMINATED)
WRAP_WITH_LIMIT(strncasecmp, CASELESS)
WRAP_WITH_LIMIT(memcmp, SIZED)
WRAP_WITH_LIMIT(bcmp, SIZED)

/* libstdc++ keeps std::string::compare(const char *), which `==` calls, in its shared library.
 * A string starts with the pointer to its characters. */
#define STRING_COMPARE(prefix) prefix##_ZNKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE7compareEPKc
int STRING_COMPARE(__real_)(const char *const *, const char *) WEAK;
int STRING_COMPARE(__wrap_)(const char *const *left, const char *right) {
  return compared_strings(STRING_COMPARE(__real_)(left, right), *left, right, SIZE_MAX, TERMINATED);
}

void ss_trace_start(void) {
  const struct table *table = &ss_table;
  if (table->guard_count != __stop___sancov_guards - __start___sancov_guards) {
    ss_fail("the table of goals belongs to another program");
  }
  conditions = ss_allocate(table->condition_count * sizeof *conditions);
  touched = ss_allocate((table->condition_count / 64 + 1) * sizeof *touched);
  open_guards = ss_allocate(table->guard_count * sizeof *open_guards);
  owner = ss_allocate(table->goal_count * sizeof *owner);
  interests = ss_allocate(table->goal_count * sizeof *interests);
  distances = ss_allocate(table->goal_count * sizeof *distances);
  nearest = ss_allocate(table->goal_count * sizeof *nearest);
  covered = ss_allocate(table->goal_count * sizeof *covered);
  measured = ss_allocate(table->goal_count * sizeof *measured);
  near = ss_allocate(table->goal_count * sizeof *near);
  for (uint32_t index = 0; index < table->condition_count; index++) {
    struct span goals = table->conditions[index];
    conditions[index] = (struct condition){.first = goals.first, .count = goals.count, .open = goals.count};
    for (uint32_t goal = goals.first; goal < goals.first + goals.count; goal++) {
      owner[goal] = index;
      distances[goal] = DBL_MAX;
    }
  }
  for (uint32_t i = 0; i < table->switch_count; i++) {
    uint64_t *cases = (uint64_t *)(__ehdr_start + table->switches[i].cases);
    cases[1] |= (uint64_t)(table->switches[i].condition + 1) << 32;
  }
  ss_dormant_start();
}

void ss_trace_lower(uint32_t goal, enum interest interest) {
  if (goal < ss_table.goal_count && interests[goal] < interest) {
    struct condition *condition = &conditions[owner[goal]];
    condition->open -= interests[goal] == MEASURED;
    interests[goal] = interest;
    if (!condition->open) {
      armed = STALE;
    }
  }
}

void ss_trace_begin(unsigned flags) {
  ss_dormant_rest();
  if (armed == STALE) {
    for (uint32_t i = 0; i < ss_table.guard_count; i++) {
      uint32_t goal = ss_table.guards[i] >> GOAL_SHIFT;
      bool idle = goal && interests[goal - 1] == RETIRED && !conditions[owner[goal - 1]].open;
      open_guards[i] = idle ? 0 : ss_table.guards[i];
    }
  }
  if (armed != (flags & FULL ? ALL : OPEN_ONLY)) {
    armed = flags & FULL ? ALL : OPEN_ONLY;
    const uint32_t *guards = armed == ALL ? ss_table.guards : open_guards;
    memcpy(__start___sancov_guards, guards, ss_table.guard_count * sizeof *guards);
    ss_dormant_update();
  }
  request = flags;
  ss_steps = 0;
  pending.kind = 0;
}

static void put_operand(const struct comparison *comparison, int side) {
  char text[32];
  uint64_t number = side ? comparison->right : comparison->left;
  struct bytes bytes = {text, 0};
  if (comparison->kind == STRINGS) {
    bytes = (struct bytes){comparison->strings[side].data, comparison->strings[side].size};
  } else if (comparison->kind == REAL) {
    bytes.size = snprintf(text, sizeof text, "%.17g", real(number));
  } else {
    /* Bytes and shorts are mostly unsigned, and wider integers mostly signed. */
    bytes.size =
        snprintf(text, sizeof text, "%" PRId64, comparison->kind == 4 ? (int32_t)number : (int64_t)number);
  }
  ss_put_bytes(bytes);
}

void ss_trace_report(void) {
  uint32_t covered_count = 0;
  uint32_t near_count = 0;
  uint32_t measured_count = 0;
  for (uint32_t word = 0; word <= ss_table.condition_count / 64; word++) {
    for (uint64_t bits = touched[word]; bits; bits &= bits - 1) {
      struct condition *condition = &conditions[word * 64 + __builtin_ctzll(bits)];
      uint32_t twice = condition->hits > 1 ? UINT32_C(1) << 31 : 0;
      for (uint32_t goal = condition->first; goal < condition->first + condition->count; goal++) {
        double distance = distances[goal];
        distances[goal] = DBL_MAX;
        if (!wanted(goal)) {
          continue;
        }
        if (distance == 0) {
          covered[covered_count++] = goal;
        } else if (condition->count > 1 && is_measured(goal)) {
          near[near_count++] = (struct near){goal | twice, distance == DBL_MAX ? 1 : distance};
          if (distance != DBL_MAX && (request & OPERANDS)) {
            measured[measured_count++] = goal;
          }
        }
      }
      condition->hits = condition->seen = 0;
    }
    touched[word] = 0;
  }
  ss_put(&ss_steps, sizeof ss_steps);
  ss_put_u32(covered_count);
  ss_put(covered, covered_count * sizeof *covered);
  ss_put_u32(near_count);
  ss_put(near, near_count * sizeof *near);
  ss_put_u32(measured_count);
  for (uint32_t i = 0; i < measured_count; i++) {
    ss_put_u32(measured[i]);
    put_operand(&nearest[measured[i]], 0);
    put_operand(&nearest[measured[i]], 1);
  }
}
