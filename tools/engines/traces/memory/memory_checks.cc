#include "tools/engines/traces/memory/memory_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/gates.h"
#include "tools/engines/traces/memory/error_search.h"
#include "tools/engines/traces/memory/memory_failure.h"
#include "tools/engines/traces/memory/overrun.h"
#include "tools/engines/traces/memory/sampling.h"
#include "tools/engines/traces/memory/valgrind_log.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_failure.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr const char* kUninitialisedCheck = "memory/uninitialised";
constexpr const char* kEdgeCallsCheck = "memory/edge-calls";

bool is_write(const ObservedError& observed) {
  return observed.error.kind == MemoryError::Kind::kWrite;
}
bool is_uninitialised(const ObservedError& observed) {
  return observed.error.kind == MemoryError::Kind::kUninitialised;
}

// A byte that is written before sbrk grants it looks unwritten afterwards. That is the same mistake
// as the early write, so such uses are dropped. They are the ones that vanish in a run that lets
// early writes count.
void drop_uses_of_early_writes(const Program& program, std::vector<ObservedError>& errors) {
  std::map<std::size_t, Trace> longest_calls;  // By the index of their trace.
  for (const ObservedError& observed : errors) {
    if (is_uninitialised(observed)) longest_calls[observed.trace_index] = observed.calls;
  }
  if (longest_calls.empty() || std::ranges::none_of(errors, is_write)) return;
  std::vector<Trace> traces;
  traces.reserve(longest_calls.size());
  for (const auto& [index, calls] : longest_calls) traces.push_back(calls);
  const std::vector<ObservedError> again =
      find_memory_errors(program, traces, tracking_origins(errors, true)).errors;
  const auto find_again = [&](const ObservedError& observed) {
    return std::ranges::find_if(
        again, [&](const ObservedError& other) { return other.error.is_like(observed.error); });
  };
  std::erase_if(errors, [&](const ObservedError& each) {
    return is_uninitialised(each) && find_again(each) == again.end();
  });
  for (ObservedError& observed : errors) {
    if (is_uninitialised(observed)) observed.error.origin = find_again(observed)->error.origin;
  }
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

std::map<std::string, std::string> notes_on(const std::vector<ObservedError>& errors) {
  for (const ObservedError& observed : errors) {
    if (observed.error.kind != MemoryError::Kind::kOverlap) continue;
    const Backtrace& where = observed.error.where;
    const std::string who =
        where.frames.empty()
            ? "The allocator"
            : fmt::format("{}, in {},", where.line().to_string(), where.frames[0].function);
    return {{"memcpy",
             who + " calls memcpy on overlapping bytes, which C leaves undefined. Use memmove."}};
  }
  return {};
}

// The outcome of each check of the group. They come from the same runs, so they are found together.
using MemoryOutcomes = std::map<std::string_view, Outcome>;

MemoryOutcomes examine_memory(const Grading& grading, Explainer& explainer, bool needs_a_block) {
  const Program& program = grading.program;
  const Rules& rules = explainer.rules();
  const auto for_all = [](const Outcome& outcome) {
    return MemoryOutcomes{
        {kOutsideHeapCheck, outcome}, {kUninitialisedCheck, outcome}, {kEdgeCallsCheck, outcome}};
  };
  if (grading.options.quick) return for_all(Outcome::left_out("Not run with --quick."));
  const std::vector<MemoryTrace> sample = sample_for_memory(grading, rules);
  std::vector<Trace> traces(sample.size());
  std::ranges::transform(sample, traces.begin(), &MemoryTrace::trace);
  if (needs_a_block &&
      !(TraceRecord{traces}.calls(Op::kMalloc) && is_seen_working(grading, Op::kMalloc))) {
    return for_all(
        Outcome::blocked("There is nothing to check until the allocator hands out a block.",
                         failed_trace_checks(grading, [](const TraceRecord&) { return true; })));
  }

  auto [errors, is_whole] = find_memory_errors(program, traces);
  drop_uses_of_early_writes(program, errors);
  MemoryOutcomes outcomes = for_all(Outcome::passed());
  for (auto& [check, outcome] : outcomes) outcome = is_whole ? outcome : Outcome::out_of_time();
  const auto disclosure_of = [&](const ObservedError& each) {
    return std::min(sample[each.trace_index].disclosure, Disclosure::kVerdict);
  };
  for (auto& [check, own] : errors_by_check(errors, rules)) {
    if (own.empty()) continue;
    const Disclosure most_open = disclosure_of(std::ranges::min(own, {}, disclosure_of));
    std::erase_if(own, [&](const ObservedError& each) { return disclosure_of(each) != most_open; });
    outcomes[check] =
        Outcome::failed(std::make_shared<MemoryFailure>(program, rules, std::move(own)));
    outcomes[check].failure->explanation.disclosure = most_open;
  }
  // Junk would also replace what was written before sbrk granted it, and so charge for that twice.
  if (const auto junk = std::ranges::any_of(errors, is_write)
                            ? std::nullopt
                            : first_failure_on_junk(program, traces, rules)) {
    const auto& [index, judged] = *junk;
    const auto failure = std::make_shared<TraceFailure>(explainer, traces[index], judged,
                                                        Conditions{.fill = Fill::kJunk});
    std::vector<BlamedLine> lines;
    blame_sbrk_calls(lines, program,
                     "The bytes that virtual_sbrk hands out here may hold anything.");
    failure->settle_cause(cause("uninitialised:sbrk"), lines);
    failure->explanation.disclosure = sample[index].disclosure;
    Outcome& outcome =
        outcomes[has_edge_call(failure->reproducer().trace, rules) ? kEdgeCallsCheck
                                                                   : kUninitialisedCheck];
    if (outcome.has_passed()) outcome = Outcome::failed(failure);
  }
  for (auto& [check, outcome] : outcomes) outcome.notes = notes_on(errors);
  return outcomes;
}

}  // namespace

std::vector<CheckSpec> memory_checks(const RulesOf& rules, const std::vector<std::string>& after,
                                     bool needs_a_block) {
  const auto check = [&](const std::string& name, std::string description) {
    const auto run = [=](const Grading& grading) {
      Explainer& explainer = explainer_of(grading, rules);
      if (std::optional<Outcome> overrun =
              name == kOutsideHeapCheck ? find_overrun(grading, explainer) : std::nullopt)
        return *overrun;
      return grading
          .once<MemoryOutcomes>([&] { return examine_memory(grading, explainer, needs_a_block); })
          .at(name);
    };
    CheckSpec spec{.name = name,
                   .group = "memory",
                   .description = std::move(description),
                   .run = run,
                   .after = after,
                   .follows = name == kEdgeCallsCheck ? kOutsideHeapCheck : "",
                   .stage = Stage::kMalloc};
    // The mistake behind an overrun may be behind the other errors too, so it is named first.
    if (name != kOutsideHeapCheck) spec.after.emplace_back(kOutsideHeapCheck);
    return spec;
  };
  return {
      check(kOutsideHeapCheck, "No access, and no block, before heapstart or past the break."),
      check(kUninitialisedCheck, "No use of bytes that were never written."),
      check(kEdgeCallsCheck,
            "Neither of those after NULL, a bad pointer, an extreme size or a refusal from sbrk.")};
}

}  // namespace buddylab
