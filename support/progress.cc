#include "support/progress.h"

#include <fmt/core.h>
#include <unistd.h>

#include <utility>

namespace buddylab {

void Progress::operator()(std::size_t done, std::size_t total) {
  constexpr std::size_t kWidth = 30;
  const bool terminal = isatty(STDERR_FILENO) != 0;
  const std::size_t stage = done * (terminal ? 1000 : 10) / total;
  if (std::exchange(shown_, stage) == stage && !(terminal && done == 0)) return;
  if (!terminal) return fmt::print(stderr, "{} of {} {}\n", done, total, units_);
  fmt::print(stderr, "\r[{:<{}}] {} of {} {}{}", std::string(kWidth * done / total, '#'), kWidth,
             done, total, units_, done == total ? "\n" : "");
}

}  // namespace buddylab
