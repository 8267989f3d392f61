#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/info.h"
#include "tools/grader/result.h"

namespace buddylab {

struct Limits {
  double call_seconds = 0.5;
  double trace_seconds = 20;
  double compile_seconds = 10;
  std::uint64_t output_kib = 1024;
  std::uint64_t memory_mib = 256;
};

// What a rubric says about one check, or about all the checks of a group.
struct CheckRule {
  std::optional<bool> enabled;
  std::optional<double> weight;
  std::optional<Disclosure> disclosure;
};

// The keys are explained in docs/rubric.md.
struct Rubric {
  // A name that only the suite can show to be misspelt.
  struct Mention {
    std::string table;
    std::string name;
    std::string place;
  };

  std::string assignment;
  double max_score = 100;
  std::uint64_t seed = 1;
  std::uint64_t random_traces = 6;
  Whitespace whitespace = Whitespace::kTrailing;
  Disclosure disclosure = Disclosure::kAll;
  Limits limits;
  std::vector<std::string> c_flags = {"-std=gnu11", "-Wall"};
  std::vector<std::string> cxx_flags = {"-std=gnu++20", "-Wall"};
  std::map<std::string, double> groups;
  std::map<std::string, double> penalties;
  std::map<std::string, CheckRule> checks;
  std::vector<Mention> mentions;

  // With every field filled in.
  CheckRule rule_for(const Check& check) const;
};

// `base`, with the keys that the file sets. Throws InputError, as "source:line: why".
Rubric parse_rubric(std::string_view bytes, const std::string& source, Rubric base = {});

// A file that sets every key.
std::string format_rubric(const Rubric& rubric);

}  // namespace buddylab
