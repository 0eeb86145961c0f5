// Joins Grammarinator's mutators to a harness whose entry was renamed to `harness`. libFuzzer then stores
// trees, so with TEXTS set to a folder, the text of each input that runs is written there.
#define GRLF_DEFAULT_INITIALIZATION
#define GRLF_DEFAULT_INTEGRATION
#include <grlf.h>

#include <cstdlib>
#include <fstream>
#include <string>

extern "C" int harness(const uint8_t *data, size_t size);

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const folder = std::getenv("TEXTS");
  static int count = 0;
  if (folder) {
    std::ofstream(std::string(folder) + "/" + std::to_string(count++))
        .write(reinterpret_cast<const char *>(data), static_cast<std::streamsize>(size));
  }
  return harness(data, size);
}
