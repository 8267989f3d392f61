#pragma once

#include <cstddef>
#include <string>

namespace buddylab {

// Shows on standard error how far a long job is: a bar on a terminal, and elsewhere a line for each
// tenth.
class Progress {
 public:
  explicit Progress(std::string units) : units_(std::move(units)) {}

  void operator()(std::size_t done, std::size_t total);

 private:
  std::string units_;
  std::size_t shown_ = 0;
};

}  // namespace buddylab
