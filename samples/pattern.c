/* Matches names against patterns with `?`, `*` and `[a-z]`, and finds one string in another. */

#include <stddef.h>

/* `*set` points past the opening bracket, and is moved past the closing one. */
static int in_set(const char **set, char c) {
  const char *p = *set;
  int found = 0;
  while (*p && *p != ']') {
    if (p[1] == '-' && p[2]) {
      found |= c >= p[0] && c <= p[2];
      p += 3;
    } else {
      found |= c == *p++;
    }
  }
  *set = *p ? p + 1 : p;
  return found;
}

int matches(const char *pattern, const char *name) {
  for (; *pattern; name++) {
    char wanted = *pattern++;
    switch (wanted) {
    case '*':
      do {
        if (matches(pattern, name)) {
          return 1;
        }
      } while (*name++);
      return 0;
    case '?':
      if (!*name) {
        return 0;
      }
      break;
    case '[':
      if (!*name || !in_set(&pattern, *name)) {
        return 0;
      }
      break;
    default:
      if (wanted != *name) {
        return 0;
      }
    }
  }
  return !*name;
}

const char *find(const char *text, const char *end, const char *part) {
  for (; text < end; text++) {
    size_t same = 0;
    while (part[same] && text + same < end && text[same] == part[same]) {
      same++;
    }
    if (!part[same]) {
      return text;
    }
  }
  return NULL;
}
