// Minifies a text that starts with `m`. Parses, prints and copies any other,
// and compares it with a second value if one follows.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cJSON.h"

static void show(char *printed) {
  puts(printed ? printed : "(null)");
  cJSON_free(printed);
}

static void describe(cJSON *value) {
  char small[32];
  cJSON *copy = cJSON_Duplicate(value, 1);
  show(cJSON_Print(value));
  show(cJSON_PrintUnformatted(copy));
  show(cJSON_PrintBuffered(cJSON_GetArrayItem(value, 1), 1, 0));
  show(cJSON_PrintUnformatted(cJSON_GetObjectItem(value, "a")));
  puts(cJSON_PrintPreallocated(value, small, sizeof small, 1) ? small : "(too long)");
  printf("type %d, int %d, size %d, equal to its copy %d\n", value->type, value->valueint,
         cJSON_GetArraySize(value), cJSON_Compare(value, copy, 1));
  cJSON_Delete(copy);
}

static int parse(const char *text) {
  const char *end = NULL;
  cJSON *value = cJSON_ParseWithOpts(text, &end, 0);
  if (!value) {
    printf("error at %td and %td\n", end - text, cJSON_GetErrorPtr() - text);
    return -1;
  }
  describe(value);
  cJSON *other = cJSON_ParseWithOpts(end, NULL, 1);
  if (other) {
    printf("equal %d, but for case %d\n", cJSON_Compare(value, other, 1), cJSON_Compare(value, other, 0));
  }
  printf("ends at %td\n", end - text);
  cJSON_Delete(other);
  cJSON_Delete(value);
  return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = strndup((const char *)data, size);
  int status = 0;
  if (text[0] == 'm') {
    cJSON_Minify(text + 1);
    puts(text + 1);
  } else {
    status = parse(text);
  }
  free(text);
  return status;
}
