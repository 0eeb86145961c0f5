/* Compares printed results: as text, or as JSON with its types. Every text here
 * is followed by a NUL. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct text {
  const char *bytes;
  size_t size;
};

#define SPACE " \t\r\n"
#define WORD "+-.0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

static bool is_integer(const char *word, size_t size) {
  return strspn(word, "-0123456789") >= size;
}

/* Two words of letters, digits and signs, or two other bytes. */
static bool same_word(const char *a, size_t a_size, const char *b,
                      size_t b_size) {
  if (a_size == b_size && !memcmp(a, b, a_size))
    return true;
  char *a_end, *b_end;
  double x = strtod(a, &a_end), y = strtod(b, &b_end);
  int integers = is_integer(a, a_size) + is_integer(b, b_size);
  if (a_end != a + a_size || b_end != b + b_size || integers == 2 ||
      !isfinite(x) || !isfinite(y))
    return false;
  if (TOLERANCE < 0)
    return !integers && x == y && !signbit(x) == !signbit(y);
  double scale = fabs(x) > fabs(y) ? fabs(x) : fabs(y);
  return fabs(x - y) <= TOLERANCE * (scale > 1 ? scale : 1);
}

static size_t word_size(const char *text) {
  return strspn(text, WORD) ? strspn(text, WORD) : 1;
}

static bool same_text(struct text a, struct text b) {
  if (TOLERANCE < 0)
    return a.size == b.size && !memcmp(a.bytes, b.bytes, a.size);
  size_t i = 0, j = 0;
  for (; i < a.size && j < b.size;
       i += word_size(a.bytes + i), j += word_size(b.bytes + j))
    if (!same_word(a.bytes + i, word_size(a.bytes + i), b.bytes + j,
                   word_size(b.bytes + j)))
      return false;
  return i == a.size && j == b.size;
}

static bool eat(const char **json, char sign) {
  *json += strspn(*json, SPACE);
  return **json == sign && ++*json;
}

static unsigned long read_unit(const char **json) {
  char digits[5] = {0};
  for (int i = 0; i < 4 && **json; i++)
    digits[i] = *(*json)++;
  return strtoul(digits, NULL, 16);
}

/* Reads a string from after its opening quote, as UTF-8. The caller frees the
 * bytes. */
static struct text read_string(const char **json) {
  static const char letters[] = "bfnrt";
  char *out = malloc(strlen(*json) + 1);
  size_t size = 0;
  while (**json && **json != '"') {
    char next = *(*json)++;
    if (next != '\\' || !**json) {
      out[size++] = next;
    } else if ((next = *(*json)++) != 'u') {
      out[size++] = strchr(letters, next)
                        ? "\b\f\n\r\t"[strchr(letters, next) - letters]
                        : next;
    } else {
      unsigned long code = read_unit(json);
      const char *after = *json + 2 * !strncmp(*json, "\\u", 2);
      unsigned long low =
          code >> 10 == 0x36 && after != *json ? read_unit(&after) : 0;
      if (low >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3FF) << 10) + (low & 0x3FF);
        *json = after;
      }
      int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
      out[size++] = (char)((more ? 0xF00 >> (more + 1) : 0) | code >> 6 * more);
      while (more--)
        out[size++] = (char)(0x80 | (code >> 6 * more & 0x3F));
    }
  }
  eat(json, '"');
  out[size] = 0;
  return (struct text){out, size};
}

/* Passes over one value. Returns false where there is none. */
static bool skip_value(const char **json) {
  int depth = 0;
  do {
    if (eat(json, '"')) {
      free((char *)read_string(json).bytes);
    } else if (eat(json, '[') || eat(json, '{')) {
      depth++;
    } else if (eat(json, ']') || eat(json, '}')) {
      depth--;
    } else if (**json) {
      *json += word_size(*json);
    } else {
      return false;
    }
  } while (depth > 0);
  return depth == 0;
}

static bool skip_member(const char **json) {
  bool whole = skip_value(json) && eat(json, ':') && skip_value(json);
  eat(json, ',');
  return whole;
}

static bool same_value(const char **a, const char **b);

/* Whether the members from `theirs` on include the one at `ours`. */
static bool has_member(const char *theirs, const char *ours) {
  do {
    const char *a = ours, *b = theirs;
    if (same_value(&a, &b))
      return eat(&a, ':') && eat(&b, ':') && same_value(&a, &b);
  } while (skip_member(&theirs));
  return false;
}

/* `a` is well formed. Both move past their values if these are the same. */
static bool same_value(const char **a, const char **b) {
  if (eat(a, '[')) {
    if (!eat(b, '['))
      return false;
    while (!eat(a, ']'))
      if (!same_value(a, b) || eat(a, ',') != eat(b, ','))
        return false;
    return eat(b, ']');
  }
  if (eat(a, '{')) {
    if (!eat(b, '{'))
      return false;
    for (const char *theirs = *b; !eat(a, '}');)
      if (!has_member(theirs, *a) || !skip_member(a) || !skip_member(b))
        return false;
    return eat(b, '}');
  }
  bool is_string = eat(a, '"');
  if (is_string != eat(b, '"') || !**b)
    return false;
  if (is_string) {
    struct text x = read_string(a), y = read_string(b);
    bool same = x.size == y.size && !memcmp(x.bytes, y.bytes, x.size);
    free((char *)x.bytes);
    free((char *)y.bytes);
    return same;
  }
  const char *x = *a, *y = *b;
  *a += word_size(x);
  *b += word_size(y);
  return same_word(x, word_size(x), y, word_size(y));
}
