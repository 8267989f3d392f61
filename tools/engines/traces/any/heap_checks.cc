#include "tools/engines/traces/any/heap_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/any/measures.h"
#include "tools/engines/traces/any/workloads.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/stages.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/submission/interface.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

// Memory is reused only if both freeing and searching are right, and nothing tells which is not.
constexpr const char* kWhyLookingHere =
    "Start with this function. If it is right, see whether the search for a free block comes to "
    "every one.";

constexpr std::string_view kPlainCalls =
    "a 0 40\na 1 200\na 2 64\na 3 1000\nf 1\na 4 96\nf 0\nf 3\na 5 3000\nf 4\nf 2\na 6 48\n";

constexpr unsigned kSmallOrder = 20;
// For a check on which much depends. No allocator that is worth a mark needs more than this to
// start.
constexpr unsigned kRoomyOrder = 24;

Trace script(std::string_view text) { return renamed(parse_script(text, "")); }

// With more rounds than this, a check of small requests in a large heap would take too long.
constexpr std::uint64_t kMostRounds = 50'000;

// Asks for half as much again as the heap has, and then frees blocks that it is sure to have got.
Trace until_full(std::uint64_t heap_bytes, std::uint64_t largest_request) {
  const std::uint64_t size = std::min(heap_bytes / 16, largest_request);
  std::string text;
  for (std::uint64_t id = 0; id < heap_bytes * 3 / 2 / size; ++id)
    text += fmt::format("a {} {}\n", id, size);
  return script(text + "f 1\nf 0\n");
}

// The order of a heap that is smaller than the usual one, and so may run out.
unsigned small_order(const AnyPlacement& rules, unsigned most = kSmallOrder) {
  return std::min<unsigned>(most, std::bit_width(rules.heap_bytes - 1) - 1);
}

// A rule about reusing memory. Any placement is allowed, so it is tried in a small heap, where the
// calls can succeed only if it is kept.
struct ReuseRule {
  std::string calls;  // As a script. It is empty if the course's requests are too small for it.
  std::size_t calls_that_prepare;
  std::string observed;
  CauseKey cause;
  std::string Interface::Roles::* function = &Interface::Roles::free;  // The one to look at.
  bool must_stay = false;  // Whether each realloc has to leave its block in place.
};

// A block is allocated and then given back, by a free or else by a realloc to size 0.
ReuseRule over_and_over(std::uint64_t heap_bytes, std::uint64_t largest_request, bool by_realloc) {
  const std::uint64_t size = std::min(heap_bytes / 256, largest_request);
  const std::uint64_t rounds = 400 * (heap_bytes / 256) / size;
  std::string calls;
  for (std::uint64_t id = 0; id < rounds && rounds <= kMostRounds; ++id) {
    calls += fmt::format("a {} {}\n", id, size);
    calls += by_realloc ? fmt::format("r {} 0\n", id) : fmt::format("f {}\n", id);
  }
  return {calls, 2,
          fmt::format("In a heap of {} bytes, a block of {} was allocated and {} over and over, "
                      "until a request failed.",
                      heap_bytes, size, by_realloc ? "resized to 0" : "freed"),
          by_realloc ? CauseKey("realloc-zero:keeps") : CauseKey("no-reuse"),
          by_realloc ? &Interface::Roles::realloc : &Interface::Roles::free};
}

ReuseRule freed_block(std::uint64_t heap_bytes, std::uint64_t largest_request) {
  return over_and_over(heap_bytes, largest_request, false);
}
ReuseRule resized_to_nothing(std::uint64_t heap_bytes, std::uint64_t largest_request) {
  return over_and_over(heap_bytes, largest_request, true);
}

// The newest block is freed first, so that merging with the next block alone is enough. A buddy
// allocator passes too: with its header a block is no more than a power of two, and the run that is
// freed starts at the first.
ReuseRule merging(std::uint64_t heap_bytes, std::uint64_t largest_request) {
  const std::uint64_t size = heap_bytes / 256 * 31 / 32;
  std::string calls;
  for (int id = 0; id < 160; ++id) calls += fmt::format("a {} {}\n", id, size);
  for (int id = 139; id >= 0; --id) calls += fmt::format("f {}\n", id);
  return {110 * size > largest_request ? "" : calls + fmt::format("a 200 {}\n", 110 * size), 300,
          fmt::format("In a heap of {} bytes, 160 blocks of {} were allocated, and 140 neighbours "
                      "among them were freed, the newest first. A request for {} bytes, which fits "
                      "only there, then failed.",
                      heap_bytes, size, 110 * size),
          "no-merge"};
}

ReuseRule in_place(std::uint64_t /*heap_bytes*/, std::uint64_t largest_request) {
  return {largest_request < 1504
              ? ""
              : "a 0 1000\na 1 1000\na 2 1000\na 3 1000\na 4 1000\nf 3\nf 1\nr 2 1504\nr 2 496\n",
          7,
          "Of five blocks of 1000 bytes, the second and the fourth were freed. The third did not "
          "stay where it was, as it grew to 1504 and shrank to 496.",
          "realloc-moves:in-place",
          &Interface::Roles::realloc,
          true};
}

using ReuseRuleFor = ReuseRule (*)(std::uint64_t heap_bytes, std::uint64_t largest_request);

// A heap that the allocator finds by itself need not run out, so the memory that it used is
// counted.
Outcome within_own_heap(const Program& program, const ReuseRule& rule, const TraceRecord& record) {
  const std::uint64_t used = memory_covered(record.traces[0], record.last.run).back();
  const std::uint64_t heap_bytes = program.interface().adapter->heap_bytes;
  if (program.interface().adapter->heap != wire::HeapSource::kOwn || used <= heap_bytes)
    return Outcome::passed();
  return Outcome::failed(
      {.observed = fmt::format("Blocks were allocated and freed, in calls that need less than the "
                               "heap's {} bytes if freed memory is used well. They took {}.",
                               heap_bytes, used),
       .cause = cause(rule.cause),
       .lines =
           line_of_function(program, program.interface().roles.*rule.function, kWhyLookingHere)});
}

Outcome try_reuse(Explainer& explainer, ReuseRuleFor rule_for, unsigned most_order = kSmallOrder) {
  const AnyPlacement& any = *explainer.rules().any;
  // If init runs once, it is for the one size of heap.
  const bool has_one_size = explainer.program().interface().adapter->inits_once;
  const unsigned order =
      has_one_size ? std::bit_width(any.heap_bytes - 1) : small_order(any, most_order);
  const ReuseRule rule =
      rule_for(std::min(any.heap_bytes, std::uint64_t{1} << order), any.largest_request);
  if (rule.calls.empty()) return Outcome::left_out("The largest request is too small for this.");
  Outcome small = run_traces(explainer, {with_init_for(script(rule.calls), any, order)});
  if (small.is_out_of_time) return Outcome::out_of_time();
  const std::vector<Observation>& steps = record_of(small)->last.run.steps;
  const auto is_null = [](const Observation& seen) { return seen.returned == kNullAddress; };
  const bool has_block = !std::ranges::all_of(steps, is_null);
  // If the calls go wrong, it must not be merely because memory ran out, which has its own check.
  if (!small.has_passed() || !has_block) {
    Outcome roomy = run_traces(explainer, {with_init_for(script(rule.calls), any)});
    const auto fault_of = [](const Outcome& run) { return record_of(run)->last.fault; };
    const bool has_only_lasted_longer = has_block && fault_of(small) && fault_of(roomy) &&
                                        fault_of(roomy)->step > fault_of(small)->step;
    if (!roomy.has_passed() && !has_only_lasted_longer) return roomy;
    if (small.failure && (!has_block || !small.failure->happens_again())) return small;
  }
  const auto breaks_rule = [&](const Observation& seen) {
    return rule.must_stay ? seen.returned != seen.passed
                          : is_null(seen) && seen.passed == kNullAddress;
  };
  if (has_block && small.has_passed() &&
      std::ranges::none_of(std::span(steps).subspan(1 + rule.calls_that_prepare), breaks_rule))
    return within_own_heap(explainer.program(), rule, *record_of(small));
  const Interface::Roles& roles = explainer.program().interface().roles;
  if (!has_block)
    return Outcome::failed(
        {.observed = fmt::format("No block was handed out in a heap of 2^{} bytes.", order),
         .cause = cause_about("malloc-refuses", "malloc"),
         .lines = line_of_function(explainer.program(), roles.malloc)});
  std::vector<BlamedLine> lines =
      line_of_function(explainer.program(), roles.*rule.function, kWhyLookingHere);
  if (const auto refused = std::ranges::find_if(
          steps,
          [&](const Observation& seen) { return &seen != steps.data() && breaks_rule(seen); });
      refused != steps.end() && !rule.must_stay)
    blame_refusal(lines, explainer.program(), record_of(small)->traces[0], refused - steps.begin());
  return Outcome::failed({.observed = rule.observed, .cause = cause(rule.cause), .lines = lines});
}

}  // namespace

std::vector<CheckSpec> heap_checks(const Definition& definition, const RulesOf& rules) {
  std::vector<CheckSpec> checks;
  // `order` is that of the heap, or 0 for a small one.
  const auto add = [&](const std::string& name, const std::string& description, const Trace& trace,
                       unsigned order, const Conditions& conditions) {
    const auto traces = [=](const Grading&, const Rules& own) {
      return std::vector{
          with_init_for(trace, *own.any, order == 0 ? small_order(*own.any) : order)};
    };
    checks.push_back(trace_check({name, "heap", description}, rules, traces, conditions));
    // A trace that ends with an info step cannot be cut off at its first free. And an init that
    // refuses every heap passes some of these, so none is asked for at that stage.
    const bool ends_with_info = trace.steps.back().op == Op::kInfo;
    checks.back().stage = std::max(Stage::kMalloc, ends_with_info ? stage_of(trace) : Stage::kInit);
  };
  const auto add_reuse = [&](const std::string& name, const std::string& description,
                             ReuseRuleFor rule) {
    checks.push_back({name, "reuse", description, [=](const Grading& grading) {
                        return try_reuse(explainer_of(grading, rules), rule);
                      }});
    checks.back().stage = rule == in_place ? Stage::kRealloc : Stage::kFree;
  };
  constexpr unsigned kUsual = 64;
  const bool is_region = definition.heap == wire::HeapSource::kRegion;
  const bool is_given = definition.heap != wire::HeapSource::kOwn;
  const bool has_any_size = !definition.inits_once;
  Trace plain = script(kPlainCalls);
  for (Step& step : plain.steps) step.size = std::min(step.size, definition.largest_request);
  if (is_given)
    add("heap/dirty", "It works on a heap that does not start as zeros.", plain, kUsual,
        {.fill = Fill::kJunk});
  if (has_any_size) {
    add("heap/init-again", "A second init starts afresh.", plain, kUsual, {.plays_twice = true});
    checks.push_back(trace_check(
        {"heap/exhausted", "heap", "In a small heap, requests fail cleanly once it is full."},
        rules, [](const Grading&, const Rules& own) {
          const unsigned order = small_order(*own.any);
          return std::vector{with_init_for(
              until_full(std::uint64_t{1} << order, own.any->largest_request), *own.any, order)};
        }));
    checks.back().stage = Stage::kMalloc;
  }
  if (is_given)
    add("heap/stays-inside", "Nothing is written outside the heap.", with_last_info(plain),
        is_region && has_any_size ? 0 : kUsual, {.measures_spill = true});
  if (is_region && has_any_size)
    add("heap/too-small", "init writes nothing outside a heap of 4 bytes.",
        with_last_info(script("")), 2, {.measures_spill = true});
  if (const std::string& own_check = definition.functions.info; !own_check.empty())
    add("heap/own-check", own_check + " accepts a sound heap.", with_every_info(plain), kUsual,
        {.calls_own_check = true});
  add_reuse("reuse/freed-block", "A freed block is used again.", freed_block);
  add_reuse("reuse/merging", "A freed block merges with a free block after it.", merging);
  if (!definition.functions.realloc.empty())
    add_reuse(
        "reuse/in-place",
        "realloc leaves a block where it is, to shrink or to grow into a free block after it.",
        in_place);
  checks.push_back({.name = kTrafficCheck,
                    .group = "workloads",
                    .description = "More is allocated and freed than the heap could hold at once.",
                    .run =
                        [=](const Grading& grading) {
                          return try_reuse(explainer_of(grading, rules), freed_block, kRoomyOrder);
                        },
                    .follows = "reuse/freed-block",
                    .stage = Stage::kFree});
  return checks;
}

CheckSpec with_proof_of_freeing(CheckSpec check, const RulesOf& rules) {
  check.run = [rules, run = check.run](const Grading& grading) {
    Outcome outcome = run(grading);
    if (!outcome.has_passed()) return outcome;
    Outcome proof = try_reuse(explainer_of(grading, rules), resized_to_nothing, kRoomyOrder);
    return proof.has_passed() || !proof.counted ? outcome : proof;
  };
  return check;
}

}  // namespace buddylab
