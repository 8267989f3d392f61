// The short traces of a buddy course. Most are the built-in buddy's own, fitted to the course.
#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/model/buddy_rules.h"
#include "golden/suites/files.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/assignments/buddy_course/buddy_course.h"
#include "tools/assignments/buddy_course/fitting.h"
#include "tools/engines/traces/stages.h"

namespace buddylab {
namespace {

// What a course must ask for, if a script is to be set.
enum class Topic {
  kAlways,
  kLowest,
  kSizeZero,
  kNull,
  kBadPointer,
  kRealloc,
  kReallocOfNull,
  kReallocToZero,
  kReallocAsIfFreed,
  kReallocOfBadPointer,
};

struct BuddyScript {
  std::string_view name;  // Of its file in golden/suites/buddy, and of its check.
  Topic topic = Topic::kAlways;
  Fit fit;
  std::string_view description;  // If the file's own may not be true of every course.
};

constexpr Fit kExactSizes{.sizes = Fit::Sizes::kAlike};
constexpr Fit kAtTop{Fit::Anchor::kLargest, Fit::Sizes::kAlike};
constexpr Fit kUntilFull{Fit::Anchor::kWholeHeap};

constexpr BuddyScript kBuddyScripts[] = {
    {"malloc/split-to-smallest", {}, {}, "A block is halved until it is just large enough."},
    {"malloc/below-min-size", {}, kExactSizes, "The smallest request gets the smallest block."},
    {"malloc/exact-power-of-two",
     {},
     kExactSizes,
     "A request that just fills a block gets that block."},
    {"malloc/round-up", {}, kExactSizes, "One byte more than a block holds takes the next size."},
    {"malloc/smallest-before-leftmost"},
    {"malloc/split-the-smallest"},
    {"malloc/hole-at-offset-zero"},
    {"malloc/lowest-of-equals", Topic::kLowest},
    {"malloc/whole-arena",
     {},
     kAtTop,
     "The largest request succeeds, and all of its bytes are the caller's."},
    {"malloc/fill-the-arena",
     {},
     kUntilFull,
     "All of the heap can be live at once, and then there is no more room."},
    {"malloc/no-block-large-enough", {}, kUntilFull},
    {"malloc/size-zero", Topic::kSizeZero, {}, "A request for 0 bytes does what the task says."},
    {"free/buddy-is-live"},
    {"free/buddy-is-split"},
    {"free/merge-with-lower-buddy"},
    {"free/merge-with-upper-buddy"},
    {"free/merge-both-ways"},
    {"free/merge-all-the-way"},
    {"free/neighbours-are-not-buddies"},
    {"free/neighbours-the-other-way"},
    {"free/reuse-after-merge"},
    {"free/whole-arena",
     {},
     {Fit::Anchor::kLargest},
     "The largest block is freed, and can be had again."},
    {"free/null", Topic::kNull, {}, "free of NULL changes nothing."},
    {"free/double-free",
     Topic::kBadPointer,
     {},
     "A second free changes nothing, while the buddy is live."},
    {"free/double-free-after-merge",
     Topic::kBadPointer,
     {},
     "A second free changes nothing, once the block has merged."},
    {"free/aligned-interior",
     Topic::kBadPointer,
     {},
     "A pointer inside a block is no block, even where a smaller one could start."},
    {"free/one-byte-in", Topic::kBadPointer},
    {"free/outside-the-heap", Topic::kBadPointer, {}, "A pointer from somewhere else is no block."},
    {"realloc/grow-and-move", Topic::kRealloc},
    {"realloc/grow-in-place",
     Topic::kRealloc,
     {},
     "A block whose buddy is free grows, and keeps its contents."},
    {"realloc/grow-then-shrink", Topic::kRealloc, kExactSizes},
    {"realloc/shrink",
     Topic::kRealloc,
     {},
     "A block that shrinks keeps the start of its contents."},
    {"realloc/shrink-into-a-hole", Topic::kRealloc, kExactSizes,
     "A block shrinks while there is a hole of the new size. Its neighbours keep their contents."},
    {"realloc/same-size-stays", Topic::kRealloc, kExactSizes,
     "A new size may need no other block than the old one did."},
    {"realloc/large-contents", Topic::kRealloc, kAtTop,
     "The contents of a large block carry over."},
    {"realloc/from-the-end-of-the-arena", Topic::kRealloc, kAtTop},
    {"realloc/failure-changes-nothing", Topic::kRealloc, kUntilFull},
    {"realloc/null-is-malloc", Topic::kReallocOfNull},
    {"realloc/zero-is-free",
     Topic::kReallocToZero,
     {},
     "realloc to size 0 does what the task says."},
    {"realloc/fits-once-freed", Topic::kReallocAsIfFreed, kUntilFull},
    {"realloc/placed-as-if-freed", Topic::kReallocAsIfFreed},
    {"realloc/pointer-not-live", Topic::kReallocOfBadPointer},
};

bool is_asked_for(Topic topic, const Definition& definition) {
  const BuddyRules& rules = definition.buddy.rules;
  const bool has_zero = definition.size_zero != Definition::SizeZero::kNeverAsked;
  const bool has_bad_pointers = rules.bad_pointer != BuddyRules::BadPointer::kNeverPassed;
  if (topic >= Topic::kRealloc && definition.functions.realloc.empty()) return false;
  switch (topic) {
    case Topic::kLowest:
      return rules.takes_lowest;
    case Topic::kSizeZero:
    case Topic::kReallocToZero:
      return has_zero;
    case Topic::kNull:
    case Topic::kReallocOfNull:
      return definition.passes_null;
    case Topic::kBadPointer:
    case Topic::kReallocOfBadPointer:
      return has_bad_pointers;
    case Topic::kReallocAsIfFreed:
      return rules.realloc == Conventions::Realloc::kAsIfFreed;
    default:
      return true;
  }
}

std::vector<Trace> with_both_endings(const Trace& calls, const Rules& rules) {
  return {with_every_hole_taken(calls, rules), with_every_order_used_up(calls, rules)};
}

// Each size is asked for in a fresh heap, and again beside a live block.
std::vector<Trace> too_large(const Grading& /*grading*/, const Rules& rules) {
  const BuddyRules& course = *rules.buddies;
  const std::uint64_t largest =
      course.has_part_for_large() ? course.largest_request : course.most_request(course.max_order);
  std::vector<Trace> traces;
  // A size of 2^31 or more could be cut short on its way to a function that takes an int.
  for (const std::uint64_t size : {largest + 1, 2 * largest, std::uint64_t{1} << 30}) {
    if (size <= largest || size > INT32_MAX) continue;
    const std::string text = fmt::format("init 0 0\nmalloc {0}\nmalloc {1}\nmalloc {0}\n", size,
                                         course.middle_request(course.least_order()));
    traces.push_back(with_every_hole_taken(with_course_init(parse_trace(text, ""), rules), rules));
  }
  return traces;
}

// More than three roots are filled with halves, which are all freed, and then taken as whole ones.
std::vector<Trace> several_roots(const Grading& /*grading*/, const Rules& rules) {
  const BuddyRules& course = *rules.buddies;
  const std::uint64_t halves = course.roots == BuddyRules::Roots::kFixed
                                   ? 2 * std::min<std::uint64_t>(course.root_count, 4)
                                   : 8;
  std::string text = "init 0 0\n";
  for (std::uint64_t i = 0; i < halves; ++i)
    text += fmt::format("h{} = malloc {}\n", i, course.middle_request(course.top_order() - 1));
  // The two that lie on either side of the end of a root go first.
  for (std::uint64_t i = 0; i < halves; ++i) text += fmt::format("free h{}\n", (i + 1) % halves);
  return with_both_endings(with_course_init(renamed(parse_trace(text, "")), rules), rules);
}

}  // namespace

std::vector<CheckSpec> buddy_script_checks(const Definition& definition) {
  const BuddyRules& declared = definition.buddy.rules;
  const Rules usual{.any = AnyPlacement{.heap_bytes = definition.usual.heap_bytes},
                    .buddies = std::make_shared<BuddyRules>(declared)};
  std::vector<CheckSpec> checks;
  for (const BuddyScript& script : kBuddyScripts) {
    const std::string name(script.name);
    const Trace trace = parse_trace(suite_files().at("buddy/" + name + ".trace"), name);
    if (!is_asked_for(script.topic, definition) || !fitted(trace, script.fit, usual)) continue;
    const auto traces = [trace, &script](const Grading&, const Rules& rules) {
      // Where the script looks at the heap, a trace ends with requests that do so.
      std::vector<Trace> all;
      for (std::size_t i = 0; i < trace.steps.size(); ++i) {
        const std::optional<Trace> calls = trace.steps[i].op == Op::kInfo
                                               ? fitted(prefix(trace, i), script.fit, rules)
                                               : std::nullopt;
        if (calls) std::ranges::move(with_both_endings(*calls, rules), std::back_inserter(all));
      }
      return all;
    };
    checks.push_back(buddy_course_check(
        definition, name,
        script.description.empty() ? trace.description : std::string(script.description), traces));
    checks.back().stage = stage_of(trace);
  }
  if (declared.is_asked_too_much && declared.largest_request < INT32_MAX)
    checks.push_back(buddy_course_check(
        definition, "malloc/too-large",
        "A request that is too large returns NULL and changes nothing.", too_large));
  if (declared.roots != BuddyRules::Roots::kFixed || declared.root_count > 1)
    checks.push_back(buddy_course_check(
        definition, "free/several-roots",
        "More is allocated than one of the largest blocks holds, and all of it comes back.",
        several_roots));
  return checks;
}

}  // namespace buddylab
