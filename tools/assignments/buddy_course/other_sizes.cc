// Requests that are too small or too large for the buddies go to another part of the allocator.
// They get the traces of the judge "any", with every size moved into that part's range.
#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/model/buddy_rules.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/paths.h"
#include "tools/assignments/buddy_course/buddy_course.h"
#include "tools/assignments/buddy_course/fitting.h"
#include "tools/engines/traces/any/workloads.h"
#include "tools/engines/traces/stages.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"

namespace buddylab {
namespace {

struct SizeRange {
  std::string name;
  std::uint64_t least;
  std::uint64_t most;       // Of the sizes that traces are moved into.
  std::uint64_t very_most;  // The largest of all, which is asked for once.
  std::size_t many;         // How many of its blocks can well be live at once.
  std::size_t most_calls;   // Of a trace.
};

Trace moved_into(Trace trace, const SizeRange& range) {
  // Large blocks are mapped in whole pages, so sizes that differ must differ by more than a page.
  const std::uint64_t spread = range.least > 1 ? 61 : 1;
  trace = prefix(trace, range.most_calls);
  for (Step& step : trace.steps) {
    if (step.size > 0)
      step.size = range.least + (step.size - 1) * spread % (range.most - range.least + 1);
  }
  return trace;
}

// The two ends of the range, beside a block of the buddies, and then many blocks at once.
Trace ends_and_many(const SizeRange& range, const BuddyRules& rules) {
  std::string text = fmt::format("init 0 0\na = malloc {}\nb = malloc {}\nc = malloc {}\nfree c\n",
                                 range.least, rules.least_request, range.very_most);
  for (std::size_t i = 0; i < range.many; ++i)
    text += fmt::format("m{} = malloc {}\n", i, i % 2 == 0 ? range.least : range.most);
  for (std::size_t i = 0; i < range.many; ++i) text += fmt::format("free m{}\n", i);
  return renamed(parse_trace(text + "free a\nfree b\n", ""));
}

Trace one_at_a_time(const SizeRange& range) {
  std::string text = "init 0 0\n";
  for (std::size_t i = 0; i < 8 * range.many; ++i)
    text += fmt::format("a = malloc {}\nfree a\n", range.least);
  return renamed(parse_trace(text, ""));
}

// Fails a check that has passed, if no address was handed out twice.
CheckSpec with_proof_of_reuse(CheckSpec check) {
  check.run = [run = check.run](const Grading& grading) {
    Outcome outcome = run(grading);
    if (!outcome.has_passed()) return outcome;
    const TraceRecord& record = *record_of(outcome);
    std::multiset<Address> given;
    for (const Observation& seen : record.last.run.steps) {
      if (seen.returned != kNullAddress && given.count(*given.insert(seen.returned)) > 1)
        return outcome;
    }
    const Program& program = grading.program;
    return Outcome::failed(
        {.observed = fmt::format("A block of {} bytes was allocated and freed {} times over, and "
                                 "had a new address each time.",
                                 record.traces[0].steps[1].size, given.size()),
         .cause = cause("no-reuse"),
         .lines = line_of_function(program, program.interface().roles.free)});
  };
  return check;
}

}  // namespace

std::vector<CheckSpec> other_size_checks(const Definition& definition, const Course& course) {
  const BuddyRules& rules = definition.buddy.rules;
  const std::uint64_t root = std::uint64_t{1} << rules.max_order;
  std::vector<SizeRange> ranges;
  if (const std::uint64_t most = rules.least_request - 1; most > 0)
    ranges.push_back({"small", 1, most, most, 600, SIZE_MAX});
  if (rules.has_part_for_large())
    ranges.push_back({"large", root, std::min(rules.largest_request, 2 * root),
                      std::min<std::uint64_t>(rules.largest_request, 1 << 27), 16, 60});
  if (ranges.empty()) return {};

  Definition any = definition;
  any.usual.heap_bytes = Definition::Edition().heap_bytes;
  any.largest_request = UINT64_MAX;
  const std::vector<NamedTraces> standard = standard_traces(any, course.rubric.seed, 1);
  std::vector<CheckSpec> checks;
  for (const SizeRange& range : ranges) {
    const auto add = [&](const std::string& name, std::string_view what,
                         const std::vector<Trace>& traces) {
      if (traces.empty()) return;
      checks.push_back(buddy_course_check(
          definition, name, fmt::format("{}, of {} to {} bytes.", what, range.least, range.most),
          [traces](const Grading&, const Rules& own) {
            std::vector<Trace> all = traces;
            for (Trace& trace : all) trace = with_course_init(trace, own);
            return all;
          }));
      checks.back().stage = stage_of(traces);
    };
    const auto of_group = [&](const std::string& group) {
      std::vector<Trace> traces;
      for (const NamedTraces& named : standard) {
        if (folder_of(named.name) == group && named.name != "random/reallocs")
          traces.push_back(moved_into(named.traces[0], range));
      }
      return traces;
    };
    const std::string start = "other-sizes/" + range.name;
    add(start + "-basic", "Short scripts of requests", of_group("basic"));
    add(start + "-random", "Random requests and frees", of_group("random"));
    add(start + "-many", "Many live blocks", {ends_and_many(range, rules)});
    add(start + "-reuse", "Blocks that are freed at once", {one_at_a_time(range)});
    checks.back() = with_proof_of_reuse(checks.back());
    add("realloc/" + range.name + "-sizes", "Blocks that are resized", of_group("realloc"));
  }
  return checks;
}

}  // namespace buddylab
