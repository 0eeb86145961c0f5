/* The value that a mutant gives its site, and how far that is from differing. */
#include "mutants.h"

#include <float.h>
#include <string.h>

enum { STACK_REACH = 8 << 20 };

static uintptr_t stack_top;

void ss_variant_start(void) { stack_top = (uintptr_t)__builtin_frame_address(0); }

static uint64_t truncated(const struct site *site, uint64_t number) {
  return number & (UINT64_MAX >> (64 - site->bits));
}

static int64_t with_sign(const struct site *site, uint64_t number) {
  return (int64_t)(number << (64 - site->bits)) >> (64 - site->bits);
}

static double real(const struct site *site, uint64_t bits) {
  union {
    uint64_t bits;
    float narrow;
    double wide;
  } number = {bits};
  return site->bits == 32 ? number.narrow : number.wide;
}

static uint64_t bits_of(const struct site *site, double number) {
  uint64_t bits = 0;
  memcpy(&bits, site->bits == 32 ? (void *)&(float){(float)number} : (void *)&number, site->bits / 8);
  return bits;
}

static char *pointer(uint64_t address) {
  return (char *)(uintptr_t)address; /* NOLINT(performance-no-int-to-ptr): sites pass all as integers. */
}

static uint64_t nothing(void) { return 0; }

static double real_arithmetic(enum operation operation, double left, double right) {
  switch (operation) {
  case ADD:
    return left + right;
  case SUBTRACT:
    return left - right;
  case MULTIPLY:
    return left * right;
  case DIVIDE:
    return left / right;
  default:
    return left;
  }
}

/* A divisor of 0 gives 0, since a run that only watches must not trap. */
static uint64_t integer_arithmetic(const struct site *site, enum operation operation, uint64_t left,
                                   uint64_t right) {
  int64_t divisor = with_sign(site, right);
  uint64_t shift = right & (site->bits - 1);
  switch (operation) {
  case ADD:
    return left + right;
  case SUBTRACT:
    return left - right;
  case MULTIPLY:
    return left * right;
  case DIVIDE:
    return divisor == 0 || divisor == -1 ? left * divisor : (uint64_t)(with_sign(site, left) / divisor);
  case DIVIDE_UNSIGNED:
    return right ? left / right : 0;
  case REMAINDER:
    return divisor == 0 || divisor == -1 ? 0 : with_sign(site, left) % divisor;
  case REMAINDER_UNSIGNED:
    return right ? left % right : 0;
  case AND:
    return left & right;
  case OR:
    return left | right;
  case XOR:
    return left ^ right;
  case SHIFT_LEFT:
    return left << shift;
  case SHIFT_RIGHT:
    return with_sign(site, left) >> shift;
  case SHIFT_RIGHT_UNSIGNED:
    return left >> shift;
  default:
    return left;
  }
}

/* How far `left` is from `right` + `offset`. For integers it is the shorter way round their range. */
static double gap(const struct site *site, uint64_t left, uint64_t right, int64_t offset) {
  if (site->domain == REAL) {
    double a = real(site, left);
    double b = real(site, right);
    return (a == b ? 0 : __builtin_fabs(a - b)) + (offset != 0);
  }
  uint64_t up = truncated(site, left - right - offset);
  uint64_t down = truncated(site, -up);
  return site->domain == ADDRESS ? up != 0 : (double)(up < down ? up : down);
}

uint64_t ss_variant_apply(const struct site *site, const struct variant *variant,
                          const struct operands *given) {
  uint64_t left = given->left;
  uint64_t right = given->right;
  uint64_t old = 0;
  switch (variant->operation) {
  case RIGHT:
    return right;
  case SET:
    return variant->first;
  case FLIP:
    return given->value ^ (gap(site, left, right, variant->second) == 0);
  case CASE:
    return truncated(site, left == truncated(site, variant->first) ? (uint64_t)variant->second : left);
  case ELEMENT:
    return truncated(site, given->value + (left == (uint64_t)variant->first ? variant->second : 0));
  case KEEP:
    memcpy(&old, pointer(right), site->bits / 8);
    return old;
  case NOTHING:
    return (uintptr_t)nothing;
  case PATCH:
    pointer(left)[variant->first] = (char)variant->second;
    return given->value;
  default:
    break;
  }
  if (site->domain == REAL) {
    /* Subtracting leaves the sign of a zero alone. */
    return bits_of(site, real_arithmetic(variant->operation, real(site, left) - (double)-variant->first,
                                         real(site, right) - (double)-variant->second));
  }
  return truncated(site, integer_arithmetic(site, variant->operation, truncated(site, left + variant->first),
                                            truncated(site, right + variant->second)));
}

float ss_variant_distance(const struct site *site, const struct variant *variant,
                          const struct operands *given) {
  enum operation operation = variant->operation;
  /* What lay on the stack before a store may be left over from anything, so comparing with it would not
   * repeat.
   */
  if (operation == RIGHT || operation == PATCH ||
      (operation == KEEP && stack_top - given->right < STACK_REACH) ||
      ss_variant_apply(site, variant, given) != given->value) {
    return 0;
  }
  double distance = 1;
  if (operation == SET || operation == FLIP) {
    distance = gap(site, given->left, given->right, variant->second);
  } else if (operation == CASE) {
    distance = gap(site, given->left, variant->first, 0);
  } else if (operation == ELEMENT) {
    distance = __builtin_fabs((double)given->left - (double)variant->first);
  }
  if (!(distance > 0)) {
    return 1;
  }
  return distance < FLT_MIN ? FLT_MIN : distance > FLT_MAX ? FLT_MAX : (float)distance;
}
