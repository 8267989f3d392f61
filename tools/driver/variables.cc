#include "tools/driver/variables.h"

#include <cstdlib>
#include <cstring>

namespace buddylab {

// They are null if there is no such section.
[[gnu::weak]] extern char data_start[] asm("__start_submission_data");
[[gnu::weak]] extern char data_end[] asm("__stop_submission_data");
[[gnu::weak]] extern char bss_start[] asm("__start_submission_bss");
[[gnu::weak]] extern char bss_end[] asm("__stop_submission_bss");

namespace {

void save_or_restore(char* start, const char* end, char*& saved) {
  const auto size = static_cast<std::size_t>(end - start);
  if (size == 0) return;
  if (saved != nullptr) {
    std::memcpy(start, saved, size);
    return;
  }
  saved = static_cast<char*>(std::malloc(size));
  if (saved == nullptr) std::abort();
  std::memcpy(saved, start, size);
}

}  // namespace

void restore_submission_variables() {
  static char* saved_data = nullptr;
  static char* saved_bss = nullptr;
  save_or_restore(data_start, data_end, saved_data);
  save_or_restore(bss_start, bss_end, saved_bss);
}

}  // namespace buddylab
