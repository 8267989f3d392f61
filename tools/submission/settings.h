#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace buddylab {

// What a submission may use. docs/rubric.md explains each, under [limits].
struct Limits {
  double call_seconds = 0.5;
  double trace_seconds = 20;
  double compile_seconds = 10;
  std::uint64_t output_kib = 1024;
  std::uint64_t memory_mib = 256;
};

// How a submission is compiled and run.
struct BuildSettings {
  std::vector<std::string> c_flags = {"-std=gnu11", "-Wall"};
  std::vector<std::string> cxx_flags = {"-std=gnu++20", "-Wall"};
  Limits limits;
};

}  // namespace buddylab
