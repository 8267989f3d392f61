#pragma once

// What a course's buddy allocator says about its own heap, and whether that is true.

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_rules.h"

namespace buddylab {

// What can be counted. A block's payload is all of it but its header and footer. The last is
// counted once for each order.
inline constexpr std::array<std::string_view, 11> kCounters = {
    "free_blocks",  "used_blocks",  "all_blocks",  "free_bytes", "used_bytes",   "all_bytes",
    "free_payload", "used_payload", "all_payload", "overhead",   "free_of_order"};

struct HeapReports {
  std::string dump_function;
  // The forms of the entries of the dump: one for each order, or one for each block. Whatever else
  // it prints is ignored, and so is white space.
  std::string each_order;
  std::string free_block;
  std::string used_block;
  // For each of kCounters, the C expression that gives it, or an empty string; and what it calls.
  std::array<std::string, kCounters.size()> counters;
  std::array<std::vector<std::string>, kCounters.size()> functions_of_counters;
};

// The names that may stand between braces in each form.
inline constexpr std::array<std::string_view, 5> kFieldsOfOrder = {"count", "size", "kib", "order",
                                                                   "index"};
inline constexpr std::array<std::string_view, 5> kFieldsOfBlock = {"offset", "size", "kib", "order",
                                                                   "index"};

// Says what is wrong with the `output` of an info step, or returns an empty string. `others` are
// the sizes of the live blocks that another part of the allocator has handed out.
std::string objection_to_reports(std::string_view output, const HeapReports& reports,
                                 const BuddyRules& rules, const BuddyForest& forest,
                                 std::span<const std::uint64_t> others);

}  // namespace buddylab
