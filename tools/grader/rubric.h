#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/judge/info.h"
#include "tools/grader/result.h"
#include "tools/submission/settings.h"

namespace buddylab {

// What a rubric says about one check, or about all the checks of a group.
struct CheckRule {
  std::optional<bool> enabled;
  std::optional<double> weight;
  std::optional<Disclosure> disclosure;
};

// The keys are explained in docs/rubric.md.
struct Rubric {
  // The tables whose keys are the names of groups, rules or checks.
  enum class Table { kGroups, kPenalties, kChecks };

  // A key of one of those. Whether it is misspelt is known only once the suite has been read.
  struct Mention {
    Table table;
    std::string name;
    std::string place;  // "file:line", for the message.
  };

  std::string assignment;
  double max_score = 100;
  std::uint64_t seed = 1;
  std::uint64_t random_traces = 6;
  Whitespace whitespace = Whitespace::kTrailing;
  Disclosure disclosure = Disclosure::kAll;
  BuildSettings build;
  std::map<std::string, double> groups;
  std::map<std::string, double> penalties;
  std::map<std::string, CheckRule> checks;
  std::vector<Mention> mentions;

  // With every field filled in.
  CheckRule rule_for(const Check& check) const;
};

// As it is written in the file, such as "groups".
std::string_view table_name(Rubric::Table table);

// `base`, with the keys that the file sets. Throws InputError, as "source:line: why".
Rubric parse_rubric(std::string_view bytes, const std::string& source, Rubric base = {});

// A file that sets every key.
std::string format_rubric(const Rubric& rubric);

}  // namespace buddylab
