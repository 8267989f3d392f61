#include "tools/grader/rubric/rubric.h"

#include <fmt/core.h>
#include <toml++/toml.h>
#include <algorithm>
#include <sstream>
#include <utility>

#include "support/error.h"
#include "support/text/csv.h"
#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/rubric/moment.h"
#include "tools/grader/rubric/toml_reader.h"

namespace buddylab {
namespace {

// The spellings of Whitespace and Disclosure, in the order of their enumerators.
const std::vector<std::string> kWhitespace = {"exact", "trailing", "any"};
const std::vector<std::string> kDisclosure = {"all", "verdict", "hidden"};

const std::vector<std::string> kLateBase = {"maximum", "earned"};
const std::vector<std::string> kAttempts = {"last", "on-time", "best"};
constexpr double kMostMarks = 1e6;

// A manual group is a column of the marks file and of grades.csv, beside these.
constexpr std::string_view kOtherColumns[] = {"id",
                                              "name",
                                              "score",
                                              "max_score",
                                              "status",
                                              "automatic",
                                              "late",
                                              "days_late",
                                              "extension_days",
                                              "grace_days_left",
                                              "grace_days_used",
                                              "late_penalty",
                                              "adjust",
                                              "override",
                                              "reason",
                                              "team",
                                              "gradebook_id",
                                              "report",
                                              "needs"};

std::optional<Moment> moment_of(const toml::node& node, std::string_view time_of_day = "") {
  std::ostringstream text;
  node.visit([&](const auto& value) { text << value; });
  return parse_iso_moment(node.value_or(text.str()) + std::string(time_of_day));
}

// TOML has no time without seconds. A deadline that is written so includes the whole of its minute.
std::string with_seconds_in_deadline(const std::string& text) {
  static const Pattern short_time(
      R"(^([^#]*\bdue\s*=\s*["']?\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d)(?![:\d]))");
  std::string whole;
  for (const std::string_view line : split_lines(text)) {
    std::string mended(line);
    if (const auto parts = short_time.search(line)) mended.insert((*parts)[1].size(), ":59");
    whole += mended + "\n";
  }
  return whole;
}

void read_late_policy(TableReader& table, LatePolicy& policy) {
  table.number("percent_per_day", policy.percent_per_day, 0, 100);
  table.number("percent_per_hour", policy.percent_per_hour, 0, 100);
  table.number("marks_per_day", policy.marks_per_day, 0, kMostMarks);
  table.list("percent_by_day", "numbers from 0 to 100, none lower than the one before",
             [&](const toml::node& item) {
               const double least =
                   policy.percent_by_day.empty() ? 0 : policy.percent_by_day.back();
               const double percent = policy.percent_by_day.emplace_back(item.value_or(-1.0));
               return percent >= least && percent <= 100;
             });
  table.choice<LatePolicy::Base>("of", policy.of, kLateBase);
  table.choice<LatePolicy::Attempt>("attempt", policy.attempt, kAttempts);
  if (const toml::node* const due = table.get("due")) {
    policy.due = moment_of(*due);
    table.require(policy.due.has_value(), "due",
                  "due must be a date and a time, such as 2026-06-12T23:59");
  }
  table.exact<std::string>("time_zone", policy.time_zone, "a string");
  table.number("slack_minutes", policy.slack_minutes, 0, 24 * 60 - 1);
  table.number("floor_percent", policy.floor_percent, 0, 100);
  table.number("cap_percent", policy.cap_percent, 0, 100);
  table.number("cut_off_days", policy.cut_off_days, 0, 1000);
  table.number("grace_days", policy.grace_days, 0, 1000);
  table.exact<bool>("working_days", policy.working_days, "true or false");
  table.list("holidays", "dates, such as 2026-05-25", [&](const toml::node& item) {
    const std::optional<Moment> day = moment_of(item, "T00:00:00");
    if (day) policy.holidays.push_back(*day);
    return day.has_value();
  });
  table.finish();

  const bool rates[] = {policy.percent_per_day.has_value(), policy.percent_per_hour.has_value(),
                        policy.marks_per_day.has_value(), !policy.percent_by_day.empty()};
  table.require(std::ranges::count(rates, true) ==
                    (policy.cut_off_days && std::ranges::count(rates, true) == 0 ? 0 : 1),
                "",
                "[late] needs just one of percent_per_day, percent_per_hour, marks_per_day and "
                "percent_by_day, or only cut_off_days");
  table.require(!policy.working_days || (policy.due && !policy.percent_per_hour), "working_days",
                "working_days needs `due`, and a rate by the day");
  table.require(policy.holidays.empty() || policy.working_days, "holidays",
                "holidays count only with working_days = true");
}

toml::table format_late_policy(const LatePolicy& policy) {
  toml::table table{{"of", kLateBase[static_cast<int>(policy.of)]},
                    {"slack_minutes", policy.slack_minutes},
                    {"floor_percent", policy.floor_percent},
                    {"grace_days", policy.grace_days},
                    {"working_days", policy.working_days}};
  for (const auto& [key, value] : {std::pair("percent_per_day", policy.percent_per_day),
                                   {"percent_per_hour", policy.percent_per_hour},
                                   {"marks_per_day", policy.marks_per_day},
                                   {"cap_percent", policy.cap_percent},
                                   {"cut_off_days", policy.cut_off_days}}) {
    if (value) table.insert(key, *value);
  }
  toml::array steps;
  toml::array holidays;
  steps.insert(steps.end(), policy.percent_by_day.begin(), policy.percent_by_day.end());
  for (const Moment& day : policy.holidays) holidays.push_back(format_moment(day).substr(0, 10));
  if (!steps.empty()) table.insert("percent_by_day", steps);
  if (!holidays.empty()) table.insert("holidays", holidays);
  if (policy.attempt != LatePolicy::Attempt::kLast)
    table.insert("attempt", kAttempts[static_cast<int>(policy.attempt)]);
  if (policy.due) table.insert("due", format_moment(*policy.due));
  if (!policy.time_zone.empty()) table.insert("time_zone", policy.time_zone);
  return table;
}

void read_flags(TableReader& table, std::string_view key, std::vector<std::string>& flags) {
  table.strings(key, flags);
  table.require(
      std::ranges::none_of(flags,
                           [](const std::string& flag) { return flag.starts_with("-fsanitize"); }),
      key, "a sanitizer cannot run in the sandbox; the memory group does its job with Valgrind");
}

// Reads a table whose keys are names of groups, rules or checks. Each key is recorded in
// `rubric.mentions`, to be validated later.
template <class Read>
void read_named(TableReader& file, Rubric::Table which, Rubric& rubric, Read read) {
  file.each_in(table_name(which), [&](TableReader& table, const std::string& name) {
    rubric.mentions.push_back({which, name, table.place_of(name)});
    read(table, name);
  });
}

void read_rubric(TableReader& file, Rubric& rubric) {
  std::optional<std::string> assignment;
  file.exact<std::string>("assignment", assignment, "a string");
  file.require(assignment != "", "assignment", "assignment is empty; name one, such as \"buddy\"");
  rubric.assignment = assignment.value_or(rubric.assignment);
  file.number("max_score", rubric.max_score, 0.01, kMostMarks);
  file.choice<Stage>("stage", rubric.stage, kStageNames);
  file.number("seed", rubric.seed, 0, 0x1p63);
  file.number("random_traces", rubric.random_traces, 1, 1000);
  file.choice<Whitespace>("whitespace", rubric.whitespace, kWhitespace);
  file.choice<Disclosure>("disclose", rubric.disclosure, kDisclosure);
  file.table("limits", [&](TableReader& table) {
    table.number("call_seconds", rubric.build.limits.call_seconds, 0.05, 3600);
    table.number("trace_seconds", rubric.build.limits.trace_seconds, 0.05, 3600);
    table.number("submission_seconds", rubric.build.limits.submission_seconds, 0.1, 86400);
    table.number("compile_seconds", rubric.build.limits.compile_seconds, 1, 3600);
    table.number("output_kib", rubric.build.limits.output_kib, 1, 1 << 16);
    table.number("memory_mib", rubric.build.limits.memory_mib, 32, 1 << 20);
  });
  file.table("compiler", [&](TableReader& table) {
    read_flags(table, "c_flags", rubric.build.c_flags);
    read_flags(table, "cxx_flags", rubric.build.cxx_flags);
  });
  read_named(file, Rubric::Table::kGroups, rubric,
             [&](TableReader& table, const std::string& name) {
               table.number(name, rubric.groups[name], 0, kMostMarks);
             });
  read_named(file, Rubric::Table::kPenalties, rubric,
             [&](TableReader& table, const std::string& name) {
               table.number(name, rubric.penalties[name], 0, kMostMarks);
             });
  read_named(file, Rubric::Table::kChecks, rubric,
             [&](TableReader& checks, const std::string& name) {
               checks.table(name, [&rule = rubric.checks[name]](TableReader& table) {
                 table.exact<bool>("enabled", rule.enabled, "true or false");
                 table.exact<bool>("withdrawn", rule.withdrawn, "true or false");
                 table.number("weight", rule.weight, 0, kMostMarks);
                 table.choice<Disclosure>("disclose", rule.disclosure, kDisclosure);
               });
             });
  for (const std::string measure : {"utilisation", "survival", "overhead", "speed"}) {
    file.table(measure, [&](TableReader& table) {
      Thresholds& own = rubric.thresholds[measure];
      const bool is_share = measure != "speed";
      const bool more_is_better = measure == "utilisation" || measure == "survival";
      table.number("none_at", own.none_at, is_share ? 0 : 1, is_share ? 1 : kMostMarks);
      table.number("full_at", own.full_at, is_share ? 0 : 1, is_share ? 1 : kMostMarks);
      table.finish();
      table.require(
          more_is_better ? own.none_at < own.full_at : own.none_at > own.full_at, "full_at",
          more_is_better ? "full_at must be above none_at" : "full_at must be below none_at");
    });
  }
  file.get("task");
  file.each_in("manual", [&](TableReader& table, const std::string& name) {
    table.number(name, rubric.manual[name], 0.01, kMostMarks);
    const std::string column = column_key(name);
    const auto is_same = [&](const auto& group) { return column_key(group.first) == column; };
    table.require(!column.empty() && std::ranges::count(kOtherColumns, column) == 0 &&
                      std::ranges::none_of(rubric.groups, is_same) &&
                      std::ranges::count_if(rubric.manual, is_same) == 1,
                  name,
                  fmt::format("\"{}\" is the name of another column of grades.csv; choose another",
                              excerpt(name, 60)));
  });
  file.require(rubric.automatic_max_score() >= 0.01, "manual",
               "[manual] leaves no marks of max_score for the automatic groups");
  file.table("late", [&](TableReader& table) { read_late_policy(table, rubric.late.emplace()); });
  file.finish();
}

}  // namespace

std::string_view table_name(Rubric::Table table) {
  constexpr std::string_view kNames[] = {"groups", "penalties", "checks"};
  return kNames[static_cast<int>(table)];
}

double Rubric::automatic_max_score() const {
  double marks = max_score;
  for (const auto& [name, most] : manual) marks -= most;
  return marks;
}

CheckRule Rubric::rule_for_keys(const std::vector<std::string>& keys) const {
  CheckRule rule{true, 1, disclosure, false};
  for (const std::string& name : keys) {
    const auto found = checks.find(name);
    if (found == checks.end()) continue;
    if (found->second.enabled) rule.enabled = found->second.enabled;
    if (found->second.withdrawn) rule.withdrawn = found->second.withdrawn;
    if (found->second.weight) rule.weight = found->second.weight;
    if (found->second.disclosure) rule.disclosure = found->second.disclosure;
  }
  return rule;
}

Rubric parse_rubric(std::string_view bytes, const std::string& source, Rubric base) {
  try {
    const std::string text = with_seconds_in_deadline(decode_text(bytes));
    const toml::table table = toml::parse(text);
    TableReader file(table, source);
    base.mentions.clear();
    // A weight for all the checks of a group replaces those that `base` gives to single ones.
    for (auto& [name, rule] : base.checks) {
      if (table["checks"][name.substr(0, name.find('/'))]["weight"]) rule.weight.reset();
    }
    read_rubric(file, base);
    if (table.contains("task")) {
      base.task_file = source;
      base.task_file_text = text;
    }
    return base;
  } catch (const toml::parse_error& error) {
    throw InputError(
        fmt::format("{}:{}: {}", source, error.source().begin.line, error.description()));
  }
}

void read_task(const Rubric& rubric, const std::function<void(TableReader&)>& read) {
  const toml::table file = toml::parse(rubric.task_file_text);
  TableReader(file, rubric.task_file).table("task", read);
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
    if (rule.withdrawn) table.insert("withdrawn", *rule.withdrawn);
    if (rule.weight) table.insert("weight", *rule.weight);
    if (rule.disclosure) table.insert("disclose", kDisclosure[static_cast<int>(*rule.disclosure)]);
    if (!table.empty()) checks.insert(name, std::move(table));
  }
  const Limits& limits = rubric.build.limits;
  toml::table file{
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
  if (limits.submission_seconds)
    file["limits"].as_table()->insert("submission_seconds", *limits.submission_seconds);
  if (!rubric.assignment.empty()) file.insert("assignment", rubric.assignment);
  if (rubric.stage) file.insert("stage", name_of(*rubric.stage));
  if (!rubric.manual.empty()) file.insert("manual", numbers(rubric.manual));
  for (const auto& [measure, own] : rubric.thresholds)
    file.insert(measure, toml::table{{"none_at", own.none_at}, {"full_at", own.full_at}});
  if (const toml::table own = toml::parse(rubric.task_file_text); own["task"].is_table())
    file.insert("task", *own["task"].as_table());
  if (rubric.late) file.insert("late", format_late_policy(*rubric.late));
  std::ostringstream out;
  out << file << '\n';
  // toml++ writes 0.2 as 0.20000000000000001.
  static const Pattern long_number(R"((.* = )(\d+\.\d{14,}))");
  const std::string written = out.str();
  std::string text;
  for (const std::string_view line : split_lines(written)) {
    const std::optional<Pattern::Groups> parts = long_number.match(line);
    text += parts ? fmt::format("{}{}\n", (*parts)[1], std::stod((*parts)[2]))
                  : std::string(line) + "\n";
  }
  return text;
}

}  // namespace buddylab
