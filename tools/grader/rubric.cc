#include "tools/grader/rubric.h"

#include <fmt/core.h>

#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "golden/judge/info.h"
#include "support/encoding.h"
#include "support/error.h"
#include "support/text.h"
#include "tools/grader/result.h"
#include "tools/submission/settings.h"

namespace buddylab {
namespace {

// The spellings of Whitespace and Disclosure, in the order of their enumerators.
const std::vector<std::string> kWhitespace = {"exact", "trailing", "any"};
const std::vector<std::string> kDisclosure = {"all", "verdict", "hidden"};

// Reads the values of one TOML table, and checks their types and ranges. A key that is absent
// leaves its variable unchanged. finish() rejects any key that was never asked for.
class TableReader {
 public:
  TableReader(const toml::table& table, const std::string& source)
      : table_(table), source_(source) {}

  template <class T>
  void number(std::string_view key, T& value, double least, double most) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    constexpr bool kWhole = std::is_same_v<T, std::uint64_t>;
    const double read =
        node->is_integer() ? static_cast<double>(**node->as_integer()) : node->value_or(-1.0);
    if (!(kWhole ? node->is_integer() : node->is_number()) || !(read >= least && read <= most)) {
      fail(*node, fmt::format("{} must be a {}number from {} to {}", key, kWhole ? "whole " : "",
                              least, most));
    }
    if constexpr (kWhole) {
      value = **node->as_integer();
    } else {
      value = read;
    }
  }

  template <class Enum, class T>
  void choice(std::string_view key, T& value, const std::vector<std::string>& choices) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    const auto found = std::ranges::find(choices, node->value_or(std::string()));
    if (found == choices.end()) {
      fail(*node, fmt::format("{} must be one of \"{}\"", key, join(choices, "\", \"")));
    }
    value = static_cast<Enum>(found - choices.begin());
  }

  template <class Exact, class T>
  void exact(std::string_view key, T& value, std::string_view what) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    if (!node->is<Exact>()) fail(*node, fmt::format("{} must be {}", key, what));
    value = **node->as<Exact>();
  }

  void flags(std::string_view key, std::vector<std::string>& value) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    const toml::array* const array = node->as_array();
    if (array == nullptr || !(array->empty() || array->is_homogeneous<std::string>())) {
      fail(*node, fmt::format("{} must be a list of strings", key));
    }
    value.clear();
    for (const toml::node& item : *array) {
      if (value.emplace_back(**item.as_string()).starts_with("-fsanitize")) {
        fail(item,
             "a sanitizer cannot run in the sandbox; the memory group does its job with Valgrind");
      }
    }
  }

  template <class Read>
  void table(std::string_view key, Read read) {
    const toml::node* const node = get(key);
    if (node == nullptr) return;
    if (!node->is_table()) fail(*node, fmt::format("{} must be a table", key));
    TableReader inner(*node->as_table(), source_);
    read(inner);
    inner.finish();
  }

  // Reads a table whose keys are names of groups, rules or checks. Each key is recorded in
  // `rubric.mentions`, to be validated later.
  template <class Read>
  void named(Rubric::Table which, Rubric& rubric, Read read) {
    table(table_name(which), [&](TableReader& inner) {
      for (const auto& [name, node] : inner.table_) {
        rubric.mentions.push_back({which, std::string(name.str()), place(node)});
        read(inner, std::string(name.str()));
      }
    });
  }

  void finish() const {
    for (const auto& [key, node] : table_) {
      if (std::ranges::find(known_, key.str()) != known_.end()) continue;
      fail(node, fmt::format("unknown key \"{}\"; the keys here are {}", excerpt(key.str(), 60),
                             join(known_, ", ")));
    }
  }

 private:
  const toml::node* get(std::string_view key) {
    known_.emplace_back(key);
    return table_.get(key);
  }
  std::string place(const toml::node& node) const {
    return fmt::format("{}:{}", source_, node.source().begin.line);
  }
  [[noreturn]] void fail(const toml::node& node, std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", place(node), cause));
  }

  const toml::table& table_;
  const std::string& source_;
  std::vector<std::string> known_;
};

void read_rubric(TableReader& file, Rubric& rubric) {
  constexpr double kMostMarks = 1e6;
  file.exact<std::string>("assignment", rubric.assignment, "a string");
  file.number("max_score", rubric.max_score, 0.01, kMostMarks);
  file.number("seed", rubric.seed, 0, 0x1p63);
  file.number("random_traces", rubric.random_traces, 1, 1000);
  file.choice<Whitespace>("whitespace", rubric.whitespace, kWhitespace);
  file.choice<Disclosure>("disclose", rubric.disclosure, kDisclosure);
  file.table("limits", [&](TableReader& table) {
    table.number("call_seconds", rubric.build.limits.call_seconds, 0.05, 3600);
    table.number("trace_seconds", rubric.build.limits.trace_seconds, 0.05, 3600);
    table.number("compile_seconds", rubric.build.limits.compile_seconds, 1, 3600);
    table.number("output_kib", rubric.build.limits.output_kib, 1, 1 << 16);
    table.number("memory_mib", rubric.build.limits.memory_mib, 32, 1 << 20);
  });
  file.table("compiler", [&](TableReader& table) {
    table.flags("c_flags", rubric.build.c_flags);
    table.flags("cxx_flags", rubric.build.cxx_flags);
  });
  file.named(Rubric::Table::kGroups, rubric, [&](TableReader& table, const std::string& name) {
    table.number(name, rubric.groups[name], 0, kMostMarks);
  });
  file.named(Rubric::Table::kPenalties, rubric, [&](TableReader& table, const std::string& name) {
    table.number(name, rubric.penalties[name], 0, kMostMarks);
  });
  file.named(Rubric::Table::kChecks, rubric, [&](TableReader& checks, const std::string& name) {
    checks.table(name, [&rule = rubric.checks[name], kMostMarks](TableReader& table) {
      table.exact<bool>("enabled", rule.enabled, "true or false");
      table.number("weight", rule.weight, 0, kMostMarks);
      table.choice<Disclosure>("disclose", rule.disclosure, kDisclosure);
    });
  });
  file.finish();
}

}  // namespace

std::string_view table_name(Rubric::Table table) {
  constexpr std::string_view kNames[] = {"groups", "penalties", "checks"};
  return kNames[static_cast<int>(table)];
}

CheckRule Rubric::rule_for(const Check& check) const {
  CheckRule rule{true, 1, disclosure};
  for (const std::string& name : {check.group, check.name}) {
    const auto found = checks.find(name);
    if (found == checks.end()) continue;
    if (found->second.enabled) rule.enabled = found->second.enabled;
    if (found->second.weight) rule.weight = found->second.weight;
    if (found->second.disclosure) rule.disclosure = found->second.disclosure;
  }
  return rule;
}

Rubric parse_rubric(std::string_view bytes, const std::string& source, Rubric base) {
  try {
    const toml::table table = toml::parse(decode_text(bytes));
    TableReader file(table, source);
    base.mentions.clear();
    // A weight for all the checks of a group replaces those that `base` gives to single ones.
    for (auto& [name, rule] : base.checks) {
      if (table["checks"][name.substr(0, name.find('/'))]["weight"]) rule.weight.reset();
    }
    read_rubric(file, base);
    return base;
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}:{}: {}", source, error.source().begin.line, error.description()));
  }
}

std::string format_rubric(const Rubric& rubric) {
  const auto whole = [](std::uint64_t number) { return static_cast<std::int64_t>(number); };
  const auto list = [](const std::vector<std::string>& items) {
    toml::array array;
    array.insert(array.end(), items.begin(), items.end());
    return array;
  };
  const auto numbers = [](const std::map<std::string, double>& items) {
    toml::table table;
    table.insert(items.begin(), items.end());
    return table;
  };
  toml::table checks;
  for (const auto& [name, rule] : rubric.checks) {
    toml::table table;
    if (rule.enabled) table.insert("enabled", *rule.enabled);
    if (rule.weight) table.insert("weight", *rule.weight);
    if (rule.disclosure) table.insert("disclose", kDisclosure[static_cast<int>(*rule.disclosure)]);
    if (!table.empty()) checks.insert(name, std::move(table));
  }
  const Limits& limits = rubric.build.limits;
  std::ostringstream out;
  out << toml::table{
      {"assignment", rubric.assignment},
      {"max_score", rubric.max_score},
      {"seed", whole(rubric.seed)},
      {"random_traces", whole(rubric.random_traces)},
      {"whitespace", kWhitespace[static_cast<int>(rubric.whitespace)]},
      {"disclose", kDisclosure[static_cast<int>(rubric.disclosure)]},
      {"limits", toml::table{{"call_seconds", limits.call_seconds},
                             {"trace_seconds", limits.trace_seconds},
                             {"compile_seconds", limits.compile_seconds},
                             {"output_kib", whole(limits.output_kib)},
                             {"memory_mib", whole(limits.memory_mib)}}},
      {"compiler", toml::table{{"c_flags", list(rubric.build.c_flags)},
                               {"cxx_flags", list(rubric.build.cxx_flags)}}},
      {"groups", numbers(rubric.groups)},
      {"penalties", numbers(rubric.penalties)},
      {"checks", checks},
  };
  return out.str() + "\n";
}

}  // namespace buddylab
