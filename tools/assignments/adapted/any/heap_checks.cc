#include "tools/assignments/adapted/any/heap_checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <span>

#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/assignments/adapted/any/causes.h"
#include "tools/assignments/adapted/any/workloads.h"
#include "tools/assignments/adapted/definition.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/trace_check.h"
#include "tools/submission/program.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::string_view kPlainCalls =
    "a 0 40\na 1 200\na 2 64\na 3 1000\nf 1\na 4 96\nf 0\nf 3\na 5 3000\nf 4\nf 2\na 6 48\n";

Trace script(std::string_view text) { return renamed(parse_script(text, "")); }

// Asks for half as much again as the heap has, and then frees blocks that it is sure to have got.
Trace until_full(std::uint64_t heap_bytes) {
  std::string text;
  for (int id = 0; id < 24; ++id) text += fmt::format("a {} {}\n", id, heap_bytes / 16);
  return script(text + "f 1\nf 0\n");
}

// The order of a heap that is smaller than the usual one, and so may run out.
unsigned small_order(const AnyPlacement& rules) {
  return std::min<unsigned>(20, std::bit_width(rules.heap_bytes - 1) - 1);
}

// A rule about reusing memory. Any placement is allowed, so each of the first two is tried in a
// small heap, where the calls can succeed only if it is kept.
struct ReuseRule {
  std::string_view check;
  std::string calls;  // As a script.
  std::size_t calls_that_prepare;
  bool (*is_broken_by)(const Observation&);
  std::string observed;
  Cause cause;
  std::string Interface::Roles::* function;
};

std::vector<ReuseRule> reuse_rules(std::uint64_t heap_bytes) {
  const std::uint64_t size = heap_bytes / 256;
  const auto is_null = [](const Observation& seen) {
    return seen.returned == kNullAddress && seen.passed == kNullAddress;
  };
  std::string churn;
  for (int id = 0; id < 400; ++id) churn += fmt::format("a {0} {1}\nf {0}\n", id, size);
  // The newest block is freed first, so that merging with the next block alone is enough.
  std::string merging;
  for (int id = 0; id < 160; ++id) merging += fmt::format("a {} {}\n", id, size);
  for (int id = 150; id > 10; --id) merging += fmt::format("f {}\n", id);
  return {{"reuse/freed-block",
           churn,
           2,
           is_null,
           fmt::format("In a heap of {} bytes, a block of {} was allocated and freed over and "
                       "over, until a request failed.",
                       heap_bytes, size),
           {"no-reuse", "Freed memory is not used again"},
           &Interface::Roles::free},
          {"reuse/merging",
           merging + fmt::format("a 200 {}\n", 110 * size),
           300,
           is_null,
           fmt::format("In a heap of {} bytes, 160 blocks of {} were allocated, and 140 neighbours "
                       "among them were freed, the newest first. A request for {} bytes, which "
                       "fits only there, then failed.",
                       heap_bytes, size, 110 * size),
           {"no-merge", "The space of free neighbours is not used as one block"},
           &Interface::Roles::free},
          {"reuse/in-place",
           "a 0 1000\na 1 1000\na 2 1000\na 3 1000\na 4 1000\nf 3\nf 1\nr 2 1504\nr 2 496\n",
           7,
           [](const Observation& seen) { return seen.returned != seen.passed; },
           "Of five blocks of 1000 bytes, the second and the fourth were freed. The third did not "
           "stay where it was, as it grew to 1504 and shrank to 496.",
           {"realloc-moves", "realloc does not resize in place"},
           &Interface::Roles::realloc}};
}

}  // namespace

std::vector<Check> heap_checks(const Definition& definition) {
  std::vector<Check> checks = {
      {.name = "heap/dirty",
       .group = "heap",
       .description = "It works on a heap that does not start as zeros."},
      {.name = "heap/init-again", .group = "heap", .description = "A second init starts afresh."},
      {.name = "heap/exhausted",
       .group = "heap",
       .description = "In a small heap, requests fail cleanly once it is full."},
      {.name = "heap/stays-inside",
       .group = "heap",
       .description = "Nothing is written outside the heap."},
      {.name = "reuse/freed-block",
       .group = "reuse",
       .description = "A freed block is used again."},
      {.name = "reuse/merging",
       .group = "reuse",
       .description = "A freed block merges with a free block after it."}};
  if (definition.heap == wire::HeapSource::kRegion)
    checks.push_back({.name = "heap/too-small",
                      .group = "heap",
                      .description = "init writes nothing outside a heap of 4 bytes."});
  if (!definition.functions.info.empty())
    checks.push_back({.name = "heap/own-check",
                      .group = "heap",
                      .description = definition.functions.info + " accepts a sound heap."});
  if (!definition.functions.realloc.empty())
    checks.push_back({.name = "reuse/in-place",
                      .group = "reuse",
                      .description = "realloc leaves a block where it is, to shrink or to grow "
                                     "into a free block after it."});
  return checks;
}

void add_heap_trace_checks(const Definition& definition, const Rules& rules,
                           std::list<Trace>& traces, std::vector<TraceCheck>& trace_checks,
                           Result& result) {
  const auto add = [&](std::string_view name, const Trace& trace, unsigned order,
                       const Conditions& conditions) {
    if (Check* const check = result.find(name))
      trace_checks.push_back(
          {check, {&traces.emplace_back(with_init_for(trace, *rules.any, order))}, conditions});
  };
  constexpr unsigned kUsual = 64;

  const Trace plain = script(kPlainCalls);
  add("heap/dirty", plain, kUsual, {.fill = Fill::kJunk});
  add("heap/init-again", plain, kUsual, {.plays_twice = true});
  add("heap/own-check", with_every_info(plain), kUsual, {.calls_own_check = true});
  const unsigned small = small_order(*rules.any);
  add("heap/exhausted", until_full(std::uint64_t{1} << small), small, {});
  add("heap/stays-inside", with_last_info(plain),
      definition.heap == wire::HeapSource::kRegion ? small : kUsual, {.measures_spill = true});
  add("heap/too-small", with_last_info(script("")), 2, {.measures_spill = true});
}

void explain_second_init(const Program& program, const Rules& rules,
                         const std::vector<TraceCheck>& trace_checks) {
  for (const TraceCheck& each : trace_checks) {
    if (!each.failure || !each.conditions || !each.conditions->plays_twice ||
        each.explanation->cause || run_and_judge(program, *each.traces[0], rules).fault)
      continue;
    kInitKeepsState.write_to(*each.check);
    each.check->reproducer = format_trace(*each.traces[0]);
    blame_function(each.check->lines, program, program.interface().roles.init,
                   "This function has to see to that.");
  }
}

void judge_reuse(const Program& program, const Rules& rules, const Check* other_failure,
                 Result& result) {
  const unsigned order = small_order(*rules.any);
  for (const ReuseRule& rule : reuse_rules(std::uint64_t{1} << order)) {
    Check* const check = result.find(rule.check);
    if (check == nullptr) continue;
    const Trace trace = with_init_for(script(rule.calls), *rules.any, order);
    const JudgedRun judged = run_and_judge(program, trace, rules);
    const std::span seen =
        std::span(judged.run.steps)
            .subspan(std::min(judged.run.steps.size(), 1 + rule.calls_that_prepare));
    // If the calls go wrong, it must not be merely because memory ran out, which has its own check.
    const bool is_faulty =
        judged.fault && run_and_judge(program, with_init_for(trace, *rules.any), rules).fault;
    check->pass();
    if (is_faulty || std::ranges::all_of(judged.run.steps, [](const Observation& each) {
          return each.returned == kNullAddress;
        })) {
      check->fail(judged.fault
                      ? describe(trace, *judged.fault) + "."
                      : fmt::format("No block was handed out in a heap of 2^{} bytes.", order));
      check->title = "Calls that reuse memory go wrong";
      if (other_failure != nullptr) check->share_cause_of(*other_failure);
    } else if (judged.fault || std::ranges::any_of(seen, rule.is_broken_by)) {
      check->fail(rule.observed);
      rule.cause.write_to(*check);
      blame_function(check->lines, program, program.interface().roles.*rule.function,
                     "This function has to see to that.");
    }
  }
}

}  // namespace buddylab
