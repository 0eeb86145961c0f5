/* The subject of the export tests, as in harness.py. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  switch (size == 1 ? data[0] : 0) {
  case '=':
    printf("{\"third\": %.17g, \"list\": [1, null, \"\\u00e9\\n\"], \"big\": "
           "%lld}",
           0.1 + 0.2, (1LL << 62) + 1);
    return 0;
  case '!':
    return -1;
  case '?':
    abort();
  }
  printf("hex ");
  for (size_t i = 0; i < size; i++)
    printf("%02x", data[i]);
  puts("");
  return 0;
}
