#include "tools/engines/data/read_buddy.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "golden/judge/heap_reports.h"
#include "golden/model/buddy_rules.h"
#include "support/text/text.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

bool has_string(TableReader& table, std::string_view key) {
  const toml::node* const node = table.get(key);
  return node != nullptr && node->is_string();
}

void read_overhead(TableReader& table, const std::string& key, std::uint64_t& bytes,
                   Definition& definition) {
  if (!has_string(table, key)) return table.number(key, bytes, 0, 1 << 16);
  table.require(table.get(key)->value_or(std::string()) == "adapter", key,
                key + " must be a number of bytes, or \"adapter\" if students design it");
  definition.duties.push_back({"adapter_" + key, "", table.place_of(key)});
}

void read_shape(TableReader& table, Definition& definition) {
  BuddyRules& rules = definition.buddy.rules;
  std::uint64_t min_order = 0;
  std::uint64_t max_order = 0;
  table.number("min_order", min_order, 0, 30);
  table.number("max_order", max_order, 0, 30);
  rules.min_order = min_order;
  rules.max_order = max_order;
  if (has_string(table, "roots")) {
    bool doubles = false;
    table.choice<bool>("roots", doubles, {"grows", "doubles"});
    rules.roots = doubles ? BuddyRules::Roots::kDouble : BuddyRules::Roots::kGrow;
  } else {
    table.number("roots", rules.root_count, 1, 4096);
  }
  read_overhead(table, "header", rules.header, definition);
  read_overhead(table, "footer", rules.footer, definition);
  table.choice<bool>("choose", rules.takes_lowest, {"any", "lowest"});
  table.choice<bool>("keep", rules.keeps_lower, {"any", "lower"});
  table.number("least_request", rules.least_request, 1, 0x1p29);
}

void read_calls(TableReader& table, Definition& definition) {
  BuddyRules& rules = definition.buddy.rules;
  table.choice<Conventions::Realloc>("realloc", rules.realloc, {"as-if-freed", "in-place", "any"});
  table.choice<bool>("realloc_zero", rules.realloc_to_zero_frees, {"keeps", "frees"});
  const toml::node* const bad_pointer = table.get("bad_pointer");
  if (bad_pointer != nullptr && bad_pointer->is_integer()) {
    rules.bad_pointer = BuddyRules::BadPointer::kRefused;
    rules.refusal_code = bad_pointer->value_or(std::int32_t{0});
    table.require(rules.refusal_code != 0, "bad_pointer",
                  "bad_pointer must be an int other than 0, which is the result of success");
  } else {
    table.choice<BuddyRules::BadPointer>("bad_pointer", rules.bad_pointer,
                                         {"never", "ignored", "refused"});
  }
  if (rules.bad_pointer == BuddyRules::BadPointer::kRefused)
    std::ranges::find(definition.duties, "adapter_free", &Adapter::Duty::hook)->hook += "_result";
}

void read_form(TableReader& table, const std::string& key, std::string& form,
               std::span<const std::string_view> fields) {
  table.exact<std::string>(key, form, "a string");
  std::string rest = form;
  std::vector<std::string> names;
  for (const std::string_view field : fields)
    rest = replace_all(rest, names.emplace_back(fmt::format("{{{}}}", field)), "");
  table.require(
      !table.has(key) || (rest != form && rest.find('{') == std::string::npos), key,
      fmt::format("{} must hold some of {}, and no other braces", key, join(names, ", ")));
}

// The names that are called in a C expression, or each with its class if the expression is a call
// of a member of the allocator's own class.
std::vector<std::string> functions_called_in(const std::string& expression,
                                             const std::string& malloc) {
  const std::vector<std::string_view> tokens = c_tokens(expression);
  const std::string own_class = malloc.substr(0, malloc.size() - unqualified(malloc).size());
  std::vector<std::string> functions;
  for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
    const bool is_member = i > 0 && (tokens[i - 1] == "." || tokens[i - 1] == "->");
    if (is_word(tokens[i]) && tokens[i + 1] == "(" && tokens[i] != "sizeof")
      functions.push_back((is_member ? own_class : "") + std::string(tokens[i]));
  }
  return functions;
}

void read_counters(TableReader& table, Definition& definition) {
  Definition::Buddy& buddy = definition.buddy;
  buddy.counting_code = "\nvoid adapter_counters(int wanted) {\n";
  for (std::size_t i = 0; i < kCounters.size(); ++i) {
    std::string& expression = buddy.reports.counters[i];
    table.exact<std::string>(kCounters[i], expression,
                             "a C expression in quotes, such as \"count_free_blocks()\"");
    if (expression.empty()) continue;
    buddy.reports.functions_of_counters[i] =
        functions_called_in(expression, definition.functions.malloc);
    for (const std::string& function : buddy.reports.functions_of_counters[i])
      definition.other_functions.push_back(function);
    // The compiler then tells of a mistake in the expression at its own line.
    const std::string place = table.place_of(kCounters[i]);
    buddy.counting_code += fmt::format(
        "for (int order = {1}; (wanted < 0 || wanted == {0}) && order <= {2}; ++order)\n"
        "#line {3} \"../adapter/assignment.toml\"\n"
        "adapter_report_count({0}, order, (long long)({4}));\n",
        i, buddy.rules.min_order,
        i + 1 == kCounters.size() ? buddy.rules.max_order : buddy.rules.min_order,
        place.substr(place.rfind(':') + 1), expression);
  }
  buddy.counting_code += "}\n";
}

void require_sound_shape(const TableReader& table, const BuddyRules& rules) {
  table.require(
      table.has("min_order") && table.has("max_order") && rules.min_order + 2 <= rules.max_order,
      "max_order",
      "[buddy] needs min_order and max_order, which must be at least 2 apart. A block of "
      "order 12 has 4096 bytes");
  const std::uint64_t quarter = std::uint64_t{1} << (rules.max_order - 2);
  table.require(rules.header + rules.footer + rules.least_request <= quarter, "max_order",
                "the header, the footer and the least request must fit in a quarter of a root");
  table.require(rules.least_order() + 2 <= rules.top_order(), "min_order",
                "largest_request must need a block of at least four times the smallest");
  table.require(!rules.refuses_null || rules.bad_pointer == BuddyRules::BadPointer::kRefused,
                "bad_pointer", "null_pointer = \"refused\" needs bad_pointer to be a refusal too");
}

}  // namespace

void read_buddy(TableReader& file, Definition& definition) {
  Definition::Buddy& buddy = definition.buddy;
  BuddyRules& rules = buddy.rules;
  file.require(file.has("buddy"), "judge",
               "this judge needs a [buddy] table, with min_order and max_order");
  file.require(!definition.functions.malloc.empty(), "functions",
               "[functions] must name the student's malloc and free");
  file.table("buddy", [&](TableReader& table) {
    read_shape(table, definition);
    read_calls(table, definition);
    table.table("dump", [&](TableReader& dump) {
      read_form(dump, "each_order", buddy.reports.each_order, kFieldsOfOrder);
      read_form(dump, "free_block", buddy.reports.free_block, kFieldsOfBlock);
      read_form(dump, "used_block", buddy.reports.used_block, kFieldsOfBlock);
    });
    table.table("counters", [&](TableReader& counters) { read_counters(counters, definition); });
    table.finish();
    rules.largest_request = std::min<std::uint64_t>(
        file.has("largest_request") ? definition.largest_request : 1U << rules.max_order,
        INT32_MAX);
    require_sound_shape(table, rules);
    const bool has_order_form = !buddy.reports.each_order.empty();
    const bool has_block_form = !(buddy.reports.free_block + buddy.reports.used_block).empty();
    table.require(
        buddy.reports.dump_function.empty() ? !table.has("dump") : has_order_form != has_block_form,
        "dump",
        "a dump needs its function in [functions], and [buddy.dump] with either "
        "each_order, or free_block and used_block");
  });
  rules.is_asked_too_much = definition.is_asked_too_much;
  rules.size_zero = definition.zero_convention();

  Definition::Edition& usual = definition.usual;
  if (!file.has("alignment")) usual.alignment = 1;
  const std::uint64_t roots_bytes = rules.root_count << rules.max_order;
  if (!file.has("heap_bytes"))
    usual.heap_bytes = rules.roots == BuddyRules::Roots::kFixed
                           // An allocator that moves a break may do so to align its roots.
                           ? roots_bytes * (definition.heap == wire::HeapSource::kSbrk ? 4 : 1)
                           : std::max(usual.heap_bytes, 64 * roots_bytes);
  file.require(roots_bytes <= usual.heap_bytes && usual.heap_bytes <= std::uint64_t{1} << 36,
               "heap_bytes",
               fmt::format("the roots have {} bytes, which heap_bytes must hold, within 64 GiB",
                           roots_bytes));
}

}  // namespace buddylab
