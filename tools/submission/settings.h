#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace buddylab {

// What a submission may use. docs/rubric.md explains each, under [limits].
struct Limits {
  double call_seconds = 0.5;
  double trace_seconds = 20;
  std::optional<double> submission_seconds;
  double compile_seconds = 10;
  std::uint64_t output_kib = 1024;
  std::uint64_t memory_mib = 256;

  // The CPU time of all of a submission's runs together.
  double budget_seconds() const {
    return submission_seconds.value_or(std::max(80.0, 4 * trace_seconds));
  }
};

// How a submission is compiled and run.
struct BuildSettings {
  std::vector<std::string> c_flags = {"-std=gnu11", "-Wall"};
  std::vector<std::string> cxx_flags = {"-std=gnu++20", "-Wall"};
  Limits limits;
};

}  // namespace buddylab
