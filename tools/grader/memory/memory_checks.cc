#include "tools/grader/memory/memory_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/parallel.h"
#include "support/text.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/explainer.h"
#include "tools/grader/explain/frames.h"
#include "tools/grader/memory/error_search.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

// The traces are split between this many Valgrind runs. The number is fixed, so that the result
// does not depend on how many cores the machine has.
constexpr std::size_t kBatches = 2;

bool is_outside(const MemoryError& error) {
  return error.kind == MemoryError::Kind::kRead || error.kind == MemoryError::Kind::kWrite;
}
bool is_uninitialised(const MemoryError& error) {
  return error.kind == MemoryError::Kind::kUninitialised;
}

std::string where(const MemoryError& error) {
  return error.place.empty() ? "the allocator"
                             : fmt::format("{}, in {},", error.place, error.function);
}

std::string describe(const ObservedError& observed) {
  const MemoryError& error = observed.error;
  const std::string through =
      error.callee.empty() || error.place.empty() ? "" : " through " + error.callee;
  if (is_uninitialised(error)) {
    return fmt::format("{} {} a value that was never written{}", where(error),
                       error.place.empty() ? "returns or prints" : "uses", through);
  }
  constexpr Address kNear = 1 << 24;
  const bool near = observed.address > -kNear &&
                    observed.address < static_cast<Address>(observed.seen.heap_size) + kNear;
  return fmt::format(
      "{} {} {}{}", where(error), error.kind == MemoryError::Kind::kRead ? "reads" : "writes",
      !near                  ? "outside the heap"
      : observed.address < 0 ? fmt::format("before the heap, at heapstart{}", observed.address)
                             : fmt::format("past the break, at heapstart+{}", observed.address),
      through);
}

// Names the mistake behind a memory error. The error is often only a consequence of something else,
// such as ignoring a refusal from sbrk, so this runs variations of the trace to find out.
Cause cause_of(const Program& program, const Trace& trace, const ObservedError& observed,
               const Rules& rules) {
  Cause outside{
      "outside-heap",
      "The heap is only the bytes from heapstart up to the break. Get bytes from virtual_sbrk "
      "before you touch them, and leave them alone once you have given them back."};
  const ErrorFilter same_kind = is_outside(observed.error) ? is_outside : is_uninitialised;
  const Trace unlimited = without(trace, Op::kLimit);
  if (unlimited.steps.size() < trace.steps.size() && !look_for(program, {&unlimited, 1}, same_kind))
    return kRefusedSbrk;
  if (is_uninitialised(observed.error)) {
    if (look_for(program, {&trace, 1}, is_outside)) return outside;
    if (run_and_judge(program, with_last_info(trace), rules).fault)
      return {"unknown/uninitialised", ""};
    return {"uninitialised",
            "New heap bytes, like local variables, hold arbitrary values until you write to them."};
  }
  // Recognise a realloc that copies the new size instead of the old one. The bad read then lies
  // where the old block would extend if it had the new size, and a plain free and malloc do not
  // cause it.
  const Step& step = trace.steps.back();
  if (step.op == Op::kRealloc && observed.error.kind == MemoryError::Kind::kRead &&
      observed.seen.passed >= 0 && observed.address > observed.seen.passed &&
      observed.seen.returned != kNullAddress &&
      observed.address < observed.seen.passed + static_cast<Address>(std::bit_ceil(step.size)) &&
      (observed.error.callee.starts_with("mem") || observed.seen.returned < observed.seen.passed)) {
    const Trace simpler = without_realloc(trace, trace.steps.size() - 1);
    const auto maker = std::ranges::find(trace.steps, step.pointer, &Step::result);
    if (maker != trace.steps.end() && maker->size < step.size &&
        !look_for(program, {&simpler, 1}, is_outside)) {
      return {"realloc-copies-new-size",
              "realloc reads past the end of the old block. Copy the smaller of the old and the "
              "new size."};
    }
  }
  return outside;
}

void report(const Program& program, const MemoryTrace& memory_trace, ObservedError observed,
            const std::vector<std::string>& elsewhere, const Rules& rules, Check& check) {
  const Trace trace = shrink_memory_error(program, memory_trace.trace, observed);
  check.fail(
      fmt::format("During `{}`, {}.", format_step(trace, trace.steps.back()), describe(observed)));
  if (!elsewhere.empty())
    check.observed += " The same kind of fault is at " + join(elsewhere, ", ") + ".";
  const Cause cause = cause_of(program, trace, observed, rules);
  check.cause = cause.id;
  check.hint = cause.sentence;
  check.reproducer = format_trace(trace);
  check.frames = draw_frames(program, without(trace, Op::kInfo), rules, {});
}

// Under Valgrind, new heap bytes are marked as uninitialised but hold zeros, so that one error
// does not derail the run. Running on real junk shows whether the allocator depends on those
// zeros, which catches cases that Valgrind cannot see. Returns the first failing trace's index and
// its run.
std::optional<std::pair<std::size_t, JudgedRun>> first_failure_on_junk(
    const Program& program, const std::vector<MemoryTrace>& memory_traces, const Rules& rules) {
  for (std::size_t i = 0; i < memory_traces.size(); ++i) {
    if (!memory_traces[i].right) continue;
    JudgedRun judged = run_and_judge(program, memory_traces[i].trace, rules, {.fill = Fill::kJunk});
    if (judged.fault) return std::pair(i, std::move(judged));
  }
  return std::nullopt;
}

}  // namespace

std::vector<Check> memory_checks() {
  return {{.name = "memory/outside-heap",
           .group = "memory",
           .description = "No access before heapstart or past the break."},
          {.name = "memory/uninitialised",
           .group = "memory",
           .description = "No use of bytes that were never written."}};
}

void run_memory_checks(const Program& program, std::vector<MemoryTrace> memory_traces,
                       const Rules& rules, Explainer& explainer, unsigned jobs, Result& result) {
  std::ranges::stable_sort(memory_traces, {}, [](const MemoryTrace& each) {
    return std::pair(each.undisclosed, each.trace.steps.size());
  });
  std::vector<ObservedError> batches[kBatches];
  std::optional<std::pair<std::size_t, JudgedRun>> junk;
  parallel_for(kBatches + 1, jobs, [&](std::size_t batch) {
    if (batch == kBatches) {
      junk = first_failure_on_junk(program, memory_traces, rules);
      return;
    }
    std::vector<Trace> traces;
    for (std::size_t i = batch; i < memory_traces.size(); i += kBatches)
      traces.push_back(memory_traces[i].trace);
    batches[batch] = find_memory_errors(program, traces, {is_outside, is_uninitialised});
    for (ObservedError& observed : batches[batch])
      observed.trace = observed.trace * kBatches + batch;
  });
  std::vector<ObservedError> observed_errors;
  for (const auto& batch : batches)
    observed_errors.insert(observed_errors.end(), batch.begin(), batch.end());
  std::ranges::stable_sort(observed_errors, {}, &ObservedError::trace);

  const auto hide_details = [&](Check& check, std::size_t index) {
    if (memory_traces[index].undisclosed)
      check.disclosure = std::max(check.disclosure, Disclosure::kVerdict);
  };
  const std::pair<Check*, ErrorFilter> checks[] = {
      {result.find("memory/outside-heap"), is_outside},
      {result.find("memory/uninitialised"), is_uninitialised}};
  parallel_for(std::size(checks), jobs, [&](std::size_t i) {
    const auto& [check, wanted] = checks[i];
    if (check == nullptr) return;
    check->pass();
    const std::optional<ObservedError> first = first_of(observed_errors, wanted);
    if (!first) return;
    std::set<std::string> places;
    for (const ObservedError& other : observed_errors) {
      if (wanted(other.error) && !other.error.place.empty() && places.size() < 6)
        places.insert(other.error.place);
    }
    places.erase(first->error.place);
    report(program, memory_traces[first->trace], *first, {places.begin(), places.end()}, rules,
           *check);
    hide_details(*check, first->trace);
  });

  Check* const unwritten = checks[1].first;
  if (junk && unwritten != nullptr && unwritten->verdict == Verdict::kPass) {
    explainer.explain(memory_traces[junk->first].trace, junk->second, {.fill = Fill::kJunk})
        .write_to(*unwritten);
    unwritten->cause = "uninitialised";
    unwritten->hint =
        "These calls work when new heap bytes are zero, but virtual_sbrk promises no such thing.";
    hide_details(*unwritten, junk->first);
  }
  if (const auto overlap = first_of(observed_errors, [](const MemoryError& error) {
        return error.kind == MemoryError::Kind::kOverlap;
      })) {
    result.notes.push_back(
        (overlap->error.place.empty() ? "The allocator" : where(overlap->error)) +
        " calls memcpy on overlapping bytes, which C leaves undefined. Use memmove.");
  }
}

std::optional<std::string> locate_crash(const Program& program, const Trace& trace) {
  const auto fatal = look_for(program, {&trace, 1}, [](const MemoryError& error) {
    return error.kind == MemoryError::Kind::kFatal && !error.place.empty();
  });
  if (!fatal) return std::nullopt;
  return fmt::format("{}, in {}", fatal->error.place, fatal->error.function);
}

}  // namespace buddylab
