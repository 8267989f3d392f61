#include "tools/grader/memory/error_report.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/frames.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/memory/error_search.h"
#include "tools/grader/memory/valgrind_log.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/program.h"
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
      {small_request_cause("This does not happen if each request for less than the smallest block "
                           "asks for all of it."),
       without_small_requests(observed.calls)}};
  for (const auto& [cause, calls] : experiments) {
    if (known_causes.contains(cause.id) &&
        format_trace(renamed(calls)) != format_trace(renamed(observed.calls)) &&
        !run_and_judge(program, calls, rules).fault &&
        std::ranges::none_of(
            find_memory_errors(program, {&calls, 1}),
            [&](const ObservedError& again) { return again.error.kind == observed.error.kind; }))
      return cause;
  }
  return std::nullopt;
}

Cause cause_of(const Program& program, const Rules& rules, const ObservedError& observed) {
  if (observed.after_refusal) return kRefusedSbrk;
  if (copies_new_size(observed)) {
    return {"realloc-copies-new-size", "realloc copies more than the old block holds",
            "realloc reads past the end of the old block. Only the smaller of the old and the new "
            "size may be copied."};
  }
  if (observed.error.is_outside_heap()) {
    return {
        "outside-heap", "Bytes outside the heap are touched",
        "The heap is only the bytes from heapstart up to the break. Get bytes from virtual_sbrk "
        "before you touch them, and leave them alone once you have given them back."};
  }
  if (run_and_judge(program, with_last_info(observed.calls), rules, {.fill = Fill::kZero}).fault) {
    return {"uninitialised", "Bytes that were given back are relied on",
            "These calls work only if bytes that were given back to virtual_sbrk still hold their "
            "old contents when it hands them out again. It promises no such thing."};
  }
  return {
      "uninitialised", "Bytes are read that hold no value",
      "New heap bytes, like local variables, hold arbitrary values until you write to them. Either "
      "one is not initialised, or an index or a loop strays onto bytes that hold nothing." +
          std::string(observed.has_shrunk ? " Bytes that were given back to virtual_sbrk hold "
                                            "nothing either, and these calls give some back."
                                          : "")};
}

void blame_origin(std::vector<BlamedLine>& lines, const Files& sources, const Backtrace& origin) {
  if (origin.frames.empty()) return;
  blame(lines, sources, origin.line(),
        origin.callee.empty()
            ? fmt::format("The value comes from a local variable of {}.", origin.frames[0].function)
            : fmt::format("The bytes that it comes from have held no value since this call of {}.",
                          origin.callee));
}

}  // namespace

void report_memory_error(const Program& program, const Rules& rules, const ObservedError& first,
                         const std::vector<ObservedError>& others,
                         const std::set<std::string>& known_causes, Check& check) {
  const std::optional<Cause> known = known_cause_of(program, rules, first, known_causes);
  // The finding of a known cause has a short trace already.
  const ObservedError observed = known ? first : shrink_memory_error(program, first);
  const std::vector<StackFrame>& stack = observed.error.where.frames;
  const std::string who =
      stack.empty() ? "the allocator"
                    : fmt::format("{}, in {},", stack[0].line.to_string(), stack[0].function);
  check.fail(fmt::format("During `{}`, {} {}.",
                         format_step(observed.calls, observed.calls.steps.back()), who,
                         describe_deed(observed)));
  (known ? *known : cause_of(program, rules, observed)).write_to(check);
  check.reproducer = format_trace(observed.calls);
  check.frames = draw_frames(program, without(observed.calls, Op::kInfo), rules, {});

  const Files& sources = program.sources();
  if (!stack.empty())
    blame(check.lines, sources, stack[0].line,
          fmt::format("This line {}.", describe_deed(observed)));
  blame_origin(check.lines, sources, observed.error.origin);
  for (std::size_t i = 1; i < std::min(stack.size(), 1 + kMostCallersShown); ++i) {
    blame(check.lines, sources, stack[i].line,
          fmt::format("{} was called from here.", stack[i - 1].function));
  }
  for (const ObservedError& other : others) {
    if (!other.error.where.frames.empty())
      blame(check.lines, sources, other.error.where.line(),
            "This line has the same kind of error, perhaps from another mistake.");
  }
  if (check.lines.empty())
    blame_function(check.lines, program,
                   function_called_by(program, observed.calls.steps.back().op));
}

}  // namespace buddylab
