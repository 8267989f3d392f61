#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/judge/info.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/late_policy.h"
#include "tools/submission/settings.h"

namespace buddylab {

class TableReader;

// What a rubric says about one check, or about all the checks of a group.
struct CheckRule {
  std::optional<bool> enabled;
  std::optional<double> weight;
  std::optional<Disclosure> disclosure;
  std::optional<bool> withdrawn;
};

// The values of a measure that earn no marks and full marks.
struct Thresholds {
  double none_at = 0;
  double full_at = 0;
};

// The keys are explained in docs/rubric.md.
struct Rubric {
  // The tables whose keys are the names of groups, rules or checks.
  enum class Table { kGroups, kPenalties, kChecks };

  // A key that appears in one of those tables. It is kept so that it can be checked for misspelling
  // later, once the suite has been read and the valid names are known.
  struct Mention {
    Table table;
    std::string name;
    std::string place;  // "file:line", for the message.
  };

  std::string assignment;
  double max_score = 100;
  std::optional<Stage> stage;
  std::uint64_t seed = 1;
  std::uint64_t random_traces = 6;
  Whitespace whitespace = Whitespace::kTrailing;
  Disclosure disclosure = Disclosure::kAll;
  BuildSettings build;
  std::map<std::string, double> groups;
  std::map<std::string, double> penalties;
  std::map<std::string, CheckRule> checks;
  std::map<std::string, double> manual;  // The most marks of each group that people mark.
  std::optional<LatePolicy> late;
  std::map<std::string, Thresholds> thresholds;  // By the name of a measure, such as "speed".
  // The file that has a [task] table, if any has. Its keys are the assignment's to read.
  std::string task_file;
  std::string task_file_text;
  std::vector<Mention> mentions;

  // What the manual groups leave of max_score.
  double automatic_max_score() const;

  // The rule for a check, with every field set. The check's own entry overrides its group's entry,
  // which overrides the defaults.
  CheckRule rule_for(const auto& check) const { return rule_for_keys(rubric_keys(check)); }
  CheckRule rule_for_keys(const std::vector<std::string>& keys) const;
  bool gives_weight_to(const auto& check) const {
    const CheckRule rule = rule_for(check);
    return *rule.enabled && *rule.weight > 0;
  }
};

// The name of a table as it is written in a rubric file, such as "groups".
std::string_view table_name(Rubric::Table table);

// Parses a rubric file. Keys that the file does not set keep their values from `base`. Throws
// InputError, with a message of the form "source:line: why".
Rubric parse_rubric(std::string_view bytes, const std::string& source, Rubric base = {});

// Calls `read` with the rubric's [task] table, if it has one. Throws InputError for a key that
// `read` does not ask for.
void read_task(const Rubric& rubric, const std::function<void(TableReader&)>& read);

// Writes a rubric as TOML, with every key set.
std::string format_rubric(const Rubric& rubric);

}  // namespace buddylab
