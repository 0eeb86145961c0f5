// suitesmith calls this libFuzzer entry point with each input. Replace its body with a call of your program.
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

// Prints how deep the brackets go. What is printed is the result, and -1 says that the input is not valid.
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  size_t depth = 0;
  size_t deepest = 0;
  for (size_t i = 0; i < size; i++) {
    if (data[i] == '[') {
      depth++;
      if (depth > deepest) deepest = depth;
    } else if (data[i] == ']') {
      if (depth == 0) return -1;
      depth--;
    }
  }
  printf("%zu\n", deepest);
  return 0;
}
