#include "tools/engines/traces/five_functions/task.h"

#include <fmt/core.h>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/rubric/toml_reader.h"

namespace buddylab {
namespace {

void read_line(TableReader& table, std::string_view key, std::string& line) {
  table.exact<std::string>(key, line, "a string");
  const std::size_t at = line.find(InfoFormat::kSize);
  table.require(at != std::string::npos && at == line.rfind(InfoFormat::kSize) &&
                    line == printable(line) && line.find_first_of("\n`") == std::string::npos &&
                    !trim(line).starts_with('>'),
                key,
                fmt::format("{} must be one line with {} in it once, and must not start with >",
                            key, InfoFormat::kSize));
}

}  // namespace

FiveFunctionTask read_five_function_task(const Rubric& own, bool has_headers) {
  FiveFunctionTask task;
  const auto rule = own.checks.find("rules/globals");
  task.allows_globals = rule != own.checks.end() && !rule->second.enabled.value_or(true);
  const auto footprint = own.checks.find("footprint");
  task.marks_footprint =
      (!own.groups.contains("footprint") || own.groups.at("footprint") > 0) &&
      (footprint == own.checks.end() || footprint->second.enabled.value_or(true));
  read_task(own, [&](TableReader& table) {
    Conventions& conventions = task.conventions;
    table.choice<Conventions::Realloc>("realloc", conventions.realloc,
                                       {"as-if-freed", "in-place", "any"});
    table.choice<Conventions::SizeZero>("size_zero", conventions.size_zero,
                                        {"null", "block", "either"});
    table.exact<bool>("globals", task.allows_globals, "true or false");
    read_line(table, "used_line", task.info.used);
    read_line(table, "free_line", task.info.free);
    const std::vector<Block> both = {{0, 16, true}, {16, 16, false}};
    table.require(parse_info(format_info(both, task.info), task.info) == both, "free_line",
                  "used_line and free_line must differ, and have no digit just after the size");
    if (!has_headers) return;
    table.number("used_header", conventions.used_header, 1, 64);
    table.number("free_header", conventions.free_header, 8, 64);
  });
  return task;
}

TemplateData task_values(const FiveFunctionTask& task) {
  const Conventions& conventions = task.conventions;
  const Conventions usual;
  return {{"realloc_has_choice", conventions.realloc != Conventions::Realloc::kAsIfFreed},
          {"realloc_in_place", conventions.realloc == Conventions::Realloc::kInPlace},
          {"zero_is_null", conventions.size_zero == Conventions::SizeZero::kOnlyNull},
          {"zero_is_block", conventions.size_zero == Conventions::SizeZero::kBlock},
          {"zero_is_either", conventions.size_zero == Conventions::SizeZero::kEither},
          {"globals", task.allows_globals},
          {"marks_footprint", task.marks_footprint},
          {"used_line", task.info.line(true, "N")},
          {"free_line", task.info.line(false, "N")},
          {"example_info",
           format_info({{0, 8192, true}, {8192, 8192, false}, {16384, 16384, true}}, task.info)},
          {"used_header", conventions.used_header},
          {"free_header", conventions.free_header},
          {"has_other_headers", conventions.used_header != usual.used_header ||
                                    conventions.free_header != usual.free_header}};
}

}  // namespace buddylab
