#include "golden/judge/heap_reports.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <sstream>
#include <vector>

#include "allocator/heap.h"
#include "golden/trace/step.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

constexpr std::string_view kWhiteSpace = " \t\r\n";
constexpr std::string_view kDigits = "0123456789";

// If `text` starts with an entry of this form, takes that off it, and returns it as it would be
// with the form's own white space.
std::optional<std::string> take_entry(std::string_view& text, std::string_view form) {
  std::string entry;
  std::string_view rest = text;
  for (std::size_t at = 0; at < form.size(); ++at) {
    if (kWhiteSpace.find(form[at]) != std::string_view::npos) {
      entry += form[at];
      continue;
    }
    rest.remove_prefix(std::min(rest.find_first_not_of(kWhiteSpace), rest.size()));
    const std::size_t length = form[at] == '{'
                                   ? std::min(rest.find_first_not_of(kDigits), rest.size())
                                   : (rest.starts_with(form[at]) ? 1 : 0);
    if (length == 0) return std::nullopt;
    if (form[at] == '{') at = form.find('}', at);
    entry += rest.substr(0, length);
    rest.remove_prefix(length);
  }
  text = rest;
  return entry;
}

std::vector<std::string> entries_in(std::string_view dump, const HeapReports& reports) {
  std::vector<std::string> entries;
  for (dump = trim(dump); !dump.empty(); dump = trim(dump)) {
    std::optional<std::string> entry;
    for (const std::string& form : {reports.each_order, reports.free_block, reports.used_block}) {
      if (!entry && !form.empty()) entry = take_entry(dump, form);
    }
    // A number is passed over whole, with its sign, so that its end is not taken for another.
    const bool is_number = kDigits.find(dump[0]) != std::string_view::npos || dump.starts_with('-');
    if (entry)
      entries.push_back(*entry);
    else
      dump.remove_prefix(is_number ? std::min(dump.find_first_not_of(kDigits, 1), dump.size()) : 1);
  }
  return entries;
}

// `own` is the value of the field that only this kind of entry has.
std::string entry_for(std::string form, const std::array<std::string_view, 5>& fields,
                      std::uint64_t own, std::uint64_t size, const BuddyRules& rules) {
  const std::uint64_t order = std::countr_zero(size);
  const std::array<std::uint64_t, 5> values = {own, size, size / 1024, order,
                                               order - rules.min_order};
  for (std::size_t i = 0; i < fields.size(); ++i)
    form = replace_all(form, fmt::format("{{{}}}", fields[i]), std::to_string(values[i]));
  return form;
}

std::uint64_t free_of_order(const std::vector<Block>& blocks, unsigned order) {
  return std::ranges::count_if(blocks, [&](const Block& block) {
    return !block.allocated && block.size == std::uint64_t{1} << std::min(order, 63U);
  });
}

std::string objection_to_dump(std::string_view dump, const HeapReports& reports,
                              const BuddyRules& rules, const std::vector<Block>& blocks) {
  std::vector<std::string> expected;
  for (unsigned order = rules.min_order; order <= rules.max_order && !reports.each_order.empty();
       ++order)
    expected.push_back(entry_for(reports.each_order, kFieldsOfOrder, free_of_order(blocks, order),
                                 std::uint64_t{1} << order, rules));
  for (const Block& block : blocks) {
    if (const std::string& form = block.allocated ? reports.used_block : reports.free_block;
        !form.empty())
      expected.push_back(entry_for(form, kFieldsOfBlock, block.offset, block.size, rules));
  }
  const std::vector<std::string> printed = entries_in(dump, reports);
  const auto [wanted, got] = std::ranges::mismatch(expected, printed);
  if (wanted == expected.end() && got == printed.end()) return "";
  return fmt::format("printed {} as entry {} of the dump, where {} was expected",
                     got == printed.end() ? "nothing" : '"' + excerpt(trim(*got), 60) + '"',
                     wanted - expected.begin() + 1,
                     wanted == expected.end() ? "no more" : fmt::format("\"{}\"", trim(*wanted)));
}

std::uint64_t value_of_counter(std::string_view name, unsigned order,
                               const std::vector<Block>& blocks, const BuddyRules& rules) {
  if (name == "free_of_order") return free_of_order(blocks, order);
  const std::uint64_t overhead = rules.header + rules.footer;
  std::uint64_t sum = 0;
  for (const Block& block : blocks) {
    if (name.starts_with(block.allocated ? "free_" : "used_")) continue;
    sum += name.ends_with("_blocks")    ? 1
           : name.ends_with("_bytes")   ? block.size
           : name.ends_with("_payload") ? block.size - overhead
                                        : overhead;
  }
  return sum;
}

}  // namespace

std::string objection_to_reports(std::string_view output, const HeapReports& reports,
                                 const BuddyRules& rules, const BuddyForest& forest,
                                 std::span<const std::uint64_t> others) {
  std::vector<Block> blocks = forest.blocks();
  for (std::uint64_t i = 0; i < forest.roots_left(); ++i)
    blocks.push_back({blocks.empty() ? 0 : blocks.back().offset + blocks.back().size,
                      forest.next_root_size(), false});
  // Until a root is settled, its blocks are known, but not their order.
  const bool lists_blocks = !reports.free_block.empty() || !reports.used_block.empty();
  if (const std::size_t start = output.find(kStartOfDump);
      start != std::string_view::npos && (!lists_blocks || forest.is_settled())) {
    std::string objection =
        objection_to_dump(output.substr(start + sizeof kStartOfDump - 1), reports, rules, blocks);
    if (!objection.empty()) return objection;
  }

  for (const std::uint64_t size : others)
    blocks.push_back({0, size + rules.header + rules.footer, true});
  for (const std::string_view line : split_lines(output)) {
    if (!line.starts_with(kStartOfCount)) continue;
    std::istringstream words{std::string(line.substr(sizeof kStartOfCount - 1))};
    std::size_t counter = 0;
    unsigned order = 0;
    std::int64_t value = 0;
    if (!(words >> counter >> order >> value) || counter >= kCounters.size()) continue;
    const std::uint64_t expected = value_of_counter(kCounters[counter], order, blocks, rules);
    if (static_cast<std::uint64_t>(value) == expected) continue;
    return fmt::format(
        "got {} from `{}`{}, where {} was expected", value, reports.counters[counter],
        counter + 1 == kCounters.size() ? fmt::format(" for order {}", order) : "", expected);
  }
  return "";
}

}  // namespace buddylab
