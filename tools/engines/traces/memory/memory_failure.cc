#include "tools/engines/traces/memory/memory_failure.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <string_view>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/files.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/frames.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/memory/valgrind_log.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/stages.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/result.h"
#include "tools/submission/inspect/backtrace.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostCallersShown = 2;

std::string describe_access(const ObservedError& observed) {
  constexpr Address kNear = 1 << 24;
  const Address address = observed.address;
  const std::string_view verb =
      observed.error.kind == MemoryError::Kind::kRead ? "reads" : "writes";
  if (address <= -kNear || address >= static_cast<Address>(observed.seen.heap_size) + kNear)
    return fmt::format("{} outside the heap", verb);
  return address < 0 ? fmt::format("{} before the heap, at heapstart{}", verb, address)
                     : fmt::format("{} past the break, at heapstart+{}", verb, address);
}

// What the innermost line does wrong, such as "reads outside the heap through memcpy".
std::string describe_deed(const ObservedError& observed) {
  const Backtrace& where = observed.error.where;
  const bool has_callee = !where.callee.empty() && !where.frames.empty();
  if (observed.error.is_outside_heap())
    return describe_access(observed) + (has_callee ? " through " + where.callee : "");
  if (has_callee) return fmt::format("passes {} an argument that was never written", where.callee);
  return where.frames.empty()
             ? "returns, prints or leaves in a block a value that was never written"
             : "uses a value that was never written";
}

// A realloc that copies the new size reads where the old block would extend if it had that size.
bool copies_new_size(const ObservedError& observed) {
  const Step& step = observed.calls.steps.back();
  const Observation& seen = observed.seen;
  const auto maker = std::ranges::find(observed.calls.steps, step.pointer, &Step::result);
  return step.op == Op::kRealloc && observed.error.kind == MemoryError::Kind::kRead &&
         seen.passed >= 0 && seen.returned != kNullAddress && maker != observed.calls.steps.end() &&
         maker->size < step.size &&
         observed.address >= seen.passed + static_cast<Address>(maker->size) &&
         observed.address < seen.passed + static_cast<Address>(std::bit_ceil(step.size)) &&
         seen.passed + static_cast<Address>(std::bit_ceil(step.size)) >
             static_cast<Address>(seen.heap_size) &&
         (observed.error.where.callee.starts_with("mem") || seen.returned < seen.passed);
}

// The calls without the reallocs that must fail, other than the last call.
Trace without_failed_reallocs(const Trace& calls, const Rules& rules) {
  const Run ideal = *ideal_run(calls, rules.model);
  Trace rest = renamed(calls);
  for (std::size_t i = calls.steps.size() - 1; i-- > 0;) {
    const Step& step = calls.steps[i];
    if (step.op == Op::kRealloc && step.size > 0 && ideal.steps[i].returned == kNullAddress)
      rest = without_steps(rest, i, i + 1);
  }
  return rest;
}

// A mistake that gives wrong answers elsewhere may here only touch the wrong bytes. It is the cause
// if the error goes away along with that mistake's trigger.
std::optional<Cause> known_cause_of(const Program& program, const Rules& rules,
                                    const ObservedError& observed,
                                    const std::set<std::string>& known_causes) {
  const std::pair<Cause, Trace> experiments[] = {
      {failed_call_cause(Op::kRealloc,
                         "This does not happen without the reallocs before it that fail, and so "
                         "must change nothing."),
       without_failed_reallocs(observed.calls, rules)},
      {cause("small-request",
             "This does not happen if each request for less than the smallest block "
             "asks for all of it."),
       without_small_requests(observed.calls, smallest_block(observed.calls))}};
  for (const auto& [suspected, calls] : experiments) {
    if (known_causes.contains(suspected.id) &&
        format_trace(renamed(calls)) != format_trace(renamed(observed.calls)) &&
        !run_and_judge(program, calls, rules).fault &&
        std::ranges::none_of(
            find_memory_errors(program, {&calls, 1}).errors,
            [&](const ObservedError& again) { return again.error.kind == observed.error.kind; }))
      return suspected;
  }
  return std::nullopt;
}

Cause cause_of(const Program& program, const Rules& rules, const ObservedError& observed) {
  if (observed.after_refusal) return cause("refused-sbrk");
  if (copies_new_size(observed)) {
    return cause("realloc-copies-new-size");
  }
  if (observed.error.is_outside_heap()) {
    return cause("outside-heap");
  }
  const auto fails_with = [&](Fill fill) {
    return run_and_judge(program, with_last_info(observed.calls), rules, {.fill = fill})
        .fault.has_value();
  };
  // These two differ only in what becomes of bytes that are given back.
  const bool needs_old_contents = fails_with(Fill::kZero) && !fails_with(Fill::kNone);
  return needs_old_contents ? cause("uninitialised:given-back") : cause("uninitialised");
}

void blame_origin(std::vector<BlamedLine>& lines, const Files& sources, const Backtrace& origin) {
  if (origin.frames.empty()) return;
  blame(lines, sources, origin.line(),
        origin.callee.empty()
            ? fmt::format("The value comes from a local variable of {}.", origin.frames[0].function)
            // Valgrind keeps one origin for every four bytes.
            : fmt::format("It comes from bytes, or from beside bytes, that have held no value "
                          "since this call of {}.",
                          origin.callee));
}

}  // namespace

MemoryFailure::MemoryFailure(const Program& built, const Rules& rules,
                             std::vector<ObservedError> errors)
    : FailureOfCalls(Explanation()), rules_(rules), errors_(std::move(errors)) {
  program = &built;
  symptom = "memory error";
  describe(errors_[0],
           errors_[0].error.is_outside_heap() ? cause("outside-heap") : cause("uninitialised"));
}

void MemoryFailure::shrink_and_name(const std::set<std::string>& known_causes) {
  const std::optional<Cause> known = known_cause_of(*program, rules_, errors_[0], known_causes);
  // The finding of a known cause has a short trace already.
  const ObservedError observed = known ? errors_[0] : shrink_memory_error(*program, errors_[0]);
  describe(observed, known ? *known : cause_of(*program, rules_, observed));
  explanation.frames = draw_frames(*program, without(observed.calls, Op::kInfo), rules_, {});
}

void MemoryFailure::describe(const ObservedError& observed, Cause why) {
  calls = observed.calls.steps.size();
  calls_ = observed.calls;
  explanation.stage = stage_of(calls_);
  const std::vector<StackFrame>& stack = observed.error.where.frames;
  const std::string who =
      stack.empty() ? "the allocator"
                    : fmt::format("{}, in {},", stack[0].line.to_string(), stack[0].function);
  explanation.observed =
      fmt::format("During `{}`, {} {}.", format_step(observed.calls, observed.calls.steps.back()),
                  who, describe_deed(observed));
  explanation.cause = std::move(why);
  explanation.reproducer = format_trace(observed.calls);
  std::vector<BlamedLine>& lines = explanation.lines = {};
  const Files& sources = program->sources();
  if (!stack.empty())
    blame(lines, sources, stack[0].line, fmt::format("This line {}.", describe_deed(observed)));
  blame_origin(lines, sources, observed.error.origin);
  for (std::size_t i = 1; i < std::min(stack.size(), 1 + kMostCallersShown); ++i) {
    blame(lines, sources, stack[i].line,
          fmt::format("{} was called from here.", stack[i - 1].function));
  }
  for (const ObservedError& other : errors_) {
    if (!other.error.where.frames.empty())
      blame(lines, sources, other.error.where.line(),
            "This line has the same kind of error, perhaps from another mistake.");
  }
  if (lines.empty())
    lines =
        line_of_function(*program, function_called_by(*program, observed.calls.steps.back().op));
}

}  // namespace buddylab
