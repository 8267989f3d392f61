#include "tools/grader/memory/memory_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <tuple>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/trace.h"
#include "support/parallel.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/explain/explanation.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/memory/error_report.h"
#include "tools/grader/memory/error_search.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::string_view kUninitialisedCheck = "memory/uninitialised";
constexpr std::string_view kEdgeCallsCheck = "memory/edge-calls";

bool is_write(const ObservedError& observed) {
  return observed.error.kind == MemoryError::Kind::kWrite;
}
bool is_uninitialised(const ObservedError& observed) {
  return observed.error.kind == MemoryError::Kind::kUninitialised;
}

bool has_edge_call(const Trace& trace, const Rules& rules) {
  return first_edge_call(trace, rules.model) < trace.steps.size();
}

// Runs the calls that used an uninitialised value again, to learn its origin.
//
// A byte that is written before sbrk grants it looks unwritten afterwards. That is the same mistake
// as the early write, so such uses are dropped: this run lets early writes count, and they vanish.
void trace_origins(const Program& program, std::vector<ObservedError>& errors) {
  std::map<std::size_t, Trace> longest_calls;  // By the index of their trace.
  std::uint64_t address_space = 1 << 18;
  for (const ObservedError& observed : errors) {
    if (!is_uninitialised(observed)) continue;
    longest_calls[observed.trace_index] = observed.calls;
    const std::uint64_t arena = std::uint64_t{1} << observed.calls.init().initial_size;
    address_space = std::max(address_space, 4 * std::max(arena, observed.seen.heap_size));
  }
  if (longest_calls.empty()) return;
  std::vector<Trace> traces;
  traces.reserve(longest_calls.size());
  for (const auto& [index, calls] : longest_calls) traces.push_back(calls);
  const bool writes_outside = std::ranges::any_of(errors, is_write);
  const std::vector<ObservedError> again = find_memory_errors(
      program, traces,
      {.tracks_origins = true, .open_slack = writes_outside, .address_space = address_space});
  std::vector<ObservedError> kept;
  for (ObservedError& observed : errors) {
    const auto same = std::ranges::find_if(
        again, [&](const ObservedError& other) { return other.error.is_like(observed.error); });
    if (same != again.end()) observed.error.origin = same->error.origin;
    if (same != again.end() || !is_uninitialised(observed) || !writes_outside)
      kept.push_back(std::move(observed));
  }
  errors = std::move(kept);
}

// Under Valgrind, new heap bytes are marked as uninitialised but hold zeros, so that one error does
// not derail the run. Running on real junk shows whether the allocator depends on those zeros,
// which catches cases that Valgrind cannot see. Returns the first failing trace's index and its
// run.
std::optional<std::pair<std::size_t, JudgedRun>> first_failure_on_junk(
    const Program& program, std::span<const Trace> traces, const Rules& rules) {
  std::optional<std::pair<std::size_t, JudgedRun>> failure;
  run_each(program, traces, {.fill = Fill::kJunk}, [&](std::size_t index, const Run& run) {
    if (!judge(traces[index], run, rules)) return run.ending.is_complete();
    JudgedRun alone = run_and_judge(program, traces[index], rules, {.fill = Fill::kJunk});
    if (alone.fault) failure.emplace(index, std::move(alone));
    return !failure;
  });
  return failure;
}

// Gives each error to the one check that it is charged to. `errors` has those without an edge call
// first.
std::map<std::string_view, std::vector<ObservedError>> errors_by_check(
    const std::vector<ObservedError>& errors, const Rules& rules) {
  std::map<std::string_view, std::vector<ObservedError>> charged;
  for (const ObservedError& observed : errors) {
    if (observed.error.kind == MemoryError::Kind::kOverlap) continue;
    std::vector<ObservedError>& usual =
        charged[is_uninitialised(observed) ? kUninitialisedCheck : kOutsideHeapCheck];
    const bool is_known = std::ranges::any_of(usual, [&](const ObservedError& other) {
      return other.error.where.line() == observed.error.where.line();
    });
    if (!is_known)
      (has_edge_call(observed.calls, rules) ? charged[kEdgeCallsCheck] : usual).push_back(observed);
  }
  return charged;
}

void note_overlapping_copy(const std::vector<ObservedError>& errors, Result& result) {
  for (const ObservedError& observed : errors) {
    if (observed.error.kind != MemoryError::Kind::kOverlap) continue;
    const Backtrace& where = observed.error.where;
    const std::string who =
        where.frames.empty()
            ? "The allocator"
            : fmt::format("{}, in {},", where.line().to_string(), where.frames[0].function);
    return result.notes.push_back(
        who + " calls memcpy on overlapping bytes, which C leaves undefined. Use memmove.");
  }
}

}  // namespace

std::vector<Check> memory_checks() {
  return {
      {.name = std::string(kOutsideHeapCheck),
       .group = "memory",
       .description = "No access, and no block, before heapstart or past the break."},
      {.name = std::string(kUninitialisedCheck),
       .group = "memory",
       .description = "No use of bytes that were never written."},
      {.name = std::string(kEdgeCallsCheck),
       .group = "memory",
       .description =
           "Neither of those after NULL, a bad pointer, an extreme size or a refusal from sbrk.",
       .follows = std::string(kOutsideHeapCheck)}};
}

void run_memory_checks(const Program& program, std::vector<MemoryTrace> memory_traces,
                       const Rules& rules, Explainer& explainer, unsigned jobs, Result& result) {
  // An error is reported for the first trace that has it, so the best examples go first.
  std::multimap<std::tuple<bool, bool, std::size_t>, MemoryTrace> in_order;
  for (MemoryTrace& each : memory_traces) {
    const std::tuple rank(has_edge_call(each.trace, rules), each.undisclosed,
                          each.trace.steps.size());
    in_order.emplace(rank, std::move(each));
  }
  std::vector<Trace> traces;
  std::vector<bool> undisclosed;
  for (auto& [rank, each] : in_order) {
    traces.push_back(std::move(each.trace));
    undisclosed.push_back(each.undisclosed);
  }
  const auto hide_details = [&](Check& check, std::size_t index) {
    if (undisclosed[index]) check.explain_by(Disclosure::kVerdict);
  };

  std::vector<ObservedError> errors = find_memory_errors(program, traces);
  trace_origins(program, errors);
  note_overlapping_copy(errors, result);
  const auto charged = errors_by_check(errors, rules);
  std::set<std::string> known_causes;
  for (const Check& check : result.checks) {
    if (check.disclosure == Disclosure::kAll) known_causes.insert(check.cause);
  }
  const std::vector<Check> planned = memory_checks();
  parallel_for(planned.size(), jobs, [&](std::size_t i) {
    Check* const check = result.find(planned[i].name);
    if (check == nullptr || check->verdict == Verdict::kFail) return;
    check->pass();
    const auto own = charged.find(check->name);
    if (own == charged.end() || own->second.empty()) return;
    const ObservedError& example =
        *std::ranges::min_element(own->second, {}, [&](const ObservedError& each) {
          return static_cast<bool>(undisclosed[each.trace_index]);
        });
    std::vector<ObservedError> others = own->second;
    std::erase_if(others, [&](const ObservedError& each) {
      return undisclosed[each.trace_index] != undisclosed[example.trace_index];
    });
    report_memory_error(program, rules, example, others, known_causes, *check);
    hide_details(*check, example.trace_index);
  });

  // Junk would also replace what was written before sbrk granted it, and so charge for that twice.
  if (std::ranges::any_of(errors, is_write)) return;
  const auto junk = first_failure_on_junk(program, traces, rules);
  if (!junk) return;
  const auto& [index, judged] = *junk;
  Check* const check = result.find(
      has_edge_call(prefix(traces[index], judged.fault->step + 1), rules) ? kEdgeCallsCheck
                                                                          : kUninitialisedCheck);
  if (check == nullptr || check->verdict == Verdict::kFail) return;
  Explanation explanation = explainer.explain(traces[index], judged, {.fill = Fill::kJunk});
  explanation.cause = {
      "uninitialised", "New heap bytes are taken to be zero",
      "These calls work when new heap bytes are zero, but virtual_sbrk promises no such thing."};
  blame_sbrk_calls(explanation.lines, program,
                   "The bytes that virtual_sbrk hands out here may hold anything.");
  explanation.write_to(*check);
  hide_details(*check, index);
}

}  // namespace buddylab
