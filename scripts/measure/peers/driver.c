/* Runs the files that it is given through a harness, for llvm-cov. */
#include <stddef.h>
#include <stdio.h>

int LLVMFuzzerTestOneInput(const char *data, size_t size);
int LLVMFuzzerInitialize(int *argc, char ***argv) __attribute__((weak));

int main(int argc, char **argv) {
  static char input[1 << 24];
  if (LLVMFuzzerInitialize) {
    LLVMFuzzerInitialize(&argc, &argv);
  }
#ifdef ONLY_INPUTS
  void __llvm_profile_reset_counters(void);
  __llvm_profile_reset_counters();
#endif
  for (int i = 1; i < argc; i++) {
    FILE *file = fopen(argv[i], "rb");
    if (!file) {
      perror(argv[i]);
      return 1;
    }
    size_t size = fread(input, 1, sizeof input, file);
    (void)fclose(file);
    LLVMFuzzerTestOneInput(input, size);
  }
  return 0;
}
