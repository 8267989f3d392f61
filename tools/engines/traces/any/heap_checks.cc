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
#include "tools/engines/traces/any/workloads.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/submission/interface.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

constexpr std::string_view kPlainCalls =
    "a 0 40\na 1 200\na 2 64\na 3 1000\nf 1\na 4 96\nf 0\nf 3\na 5 3000\nf 4\nf 2\na 6 48\n";

constexpr unsigned kSmallOrder = 20;
// For a check on which much depends. No allocator that is worth a mark needs more than this to
// start.
constexpr unsigned kRoomyOrder = 24;

Trace script(std::string_view text) { return renamed(parse_script(text, "")); }

// Asks for half as much again as the heap has, and then frees blocks that it is sure to have got.
Trace until_full(std::uint64_t heap_bytes) {
  std::string text;
  for (int id = 0; id < 24; ++id) text += fmt::format("a {} {}\n", id, heap_bytes / 16);
  return script(text + "f 1\nf 0\n");
}

// The order of a heap that is smaller than the usual one, and so may run out.
unsigned small_order(const AnyPlacement& rules, unsigned most = kSmallOrder) {
  return std::min<unsigned>(most, std::bit_width(rules.heap_bytes - 1) - 1);
}

// A rule about reusing memory. Any placement is allowed, so it is tried in a small heap, where the
// calls can succeed only if it is kept.
struct ReuseRule {
  std::string calls;  // As a script.
  std::size_t calls_that_prepare;
  std::string observed;
  CauseKey cause;
  std::string Interface::Roles::* function = &Interface::Roles::free;  // The one to look at.
  bool must_stay = false;  // Whether each realloc has to leave its block in place.
};

// A block is allocated and then given back, by a free or else by a realloc to size 0.
ReuseRule over_and_over(std::uint64_t heap_bytes, bool by_realloc) {
  std::string calls;
  for (int id = 0; id < 400; ++id) {
    calls += fmt::format("a {} {}\n", id, heap_bytes / 256);
    calls += by_realloc ? fmt::format("r {} 0\n", id) : fmt::format("f {}\n", id);
  }
  return {calls, 2,
          fmt::format("In a heap of {} bytes, a block of {} was allocated and {} over and over, "
                      "until a request failed.",
                      heap_bytes, heap_bytes / 256, by_realloc ? "resized to 0" : "freed"),
          by_realloc ? CauseKey("realloc-zero:keeps") : CauseKey("no-reuse"),
          by_realloc ? &Interface::Roles::realloc : &Interface::Roles::free};
}

ReuseRule freed_block(std::uint64_t heap_bytes) { return over_and_over(heap_bytes, false); }
ReuseRule resized_to_nothing(std::uint64_t heap_bytes) { return over_and_over(heap_bytes, true); }

// The newest block is freed first, so that merging with the next block alone is enough.
ReuseRule merging(std::uint64_t heap_bytes) {
  const std::uint64_t size = heap_bytes / 256;
  std::string calls;
  for (int id = 0; id < 160; ++id) calls += fmt::format("a {} {}\n", id, size);
  for (int id = 150; id > 10; --id) calls += fmt::format("f {}\n", id);
  return {calls + fmt::format("a 200 {}\n", 110 * size), 300,
          fmt::format("In a heap of {} bytes, 160 blocks of {} were allocated, and 140 neighbours "
                      "among them were freed, the newest first. A request for {} bytes, which fits "
                      "only there, then failed.",
                      heap_bytes, size, 110 * size),
          "no-merge"};
}

ReuseRule in_place(std::uint64_t /*heap_bytes*/) {
  return {"a 0 1000\na 1 1000\na 2 1000\na 3 1000\na 4 1000\nf 3\nf 1\nr 2 1504\nr 2 496\n",
          7,
          "Of five blocks of 1000 bytes, the second and the fourth were freed. The third did not "
          "stay where it was, as it grew to 1504 and shrank to 496.",
          "realloc-moves:in-place",
          &Interface::Roles::realloc,
          true};
}

Outcome try_reuse(Explainer& explainer, ReuseRule (*rule_for)(std::uint64_t),
                  unsigned most_order = kSmallOrder) {
  const AnyPlacement& any = *explainer.rules().any;
  const unsigned order = small_order(any, most_order);
  const ReuseRule rule = rule_for(std::uint64_t{1} << order);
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
    return Outcome::passed();
  const Interface::Roles& roles = explainer.program().interface().roles;
  if (!has_block)
    return Outcome::failed(
        {.observed = fmt::format("No block was handed out in a heap of 2^{} bytes.", order),
         .cause = cause_about("malloc-refuses", "malloc"),
         .lines = line_of_function(explainer.program(), roles.malloc)});
  std::vector<BlamedLine> lines = line_of_function(explainer.program(), roles.*rule.function,
                                                   "This function has to see to that.");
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
  };
  const auto add_reuse = [&](const std::string& name, const std::string& description,
                             ReuseRule (*rule)(std::uint64_t)) {
    checks.push_back({name, "reuse", description, [=](const Grading& grading) {
                        return try_reuse(explainer_of(grading, rules), rule);
                      }});
  };
  constexpr unsigned kUsual = 64;
  const bool is_region = definition.heap == wire::HeapSource::kRegion;
  const Trace plain = script(kPlainCalls);
  add("heap/dirty", "It works on a heap that does not start as zeros.", plain, kUsual,
      {.fill = Fill::kJunk});
  add("heap/init-again", "A second init starts afresh.", plain, kUsual, {.plays_twice = true});
  checks.push_back(trace_check(
      {"heap/exhausted", "heap", "In a small heap, requests fail cleanly once it is full."}, rules,
      [](const Grading&, const Rules& own) {
        const unsigned order = small_order(*own.any);
        return std::vector{with_init_for(until_full(std::uint64_t{1} << order), *own.any, order)};
      }));
  add("heap/stays-inside", "Nothing is written outside the heap.", with_last_info(plain),
      is_region ? 0 : kUsual, {.measures_spill = true});
  if (is_region)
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
                    .follows = "reuse/freed-block"});
  return checks;
}

CheckSpec with_proof_of_freeing(CheckSpec check, const RulesOf& rules) {
  check.run = [rules, run = check.run](const Grading& grading) {
    Outcome outcome = run(grading);
    if (!outcome.has_passed()) return outcome;
    Outcome proof = try_reuse(explainer_of(grading, rules), resized_to_nothing, kRoomyOrder);
    return proof.has_passed() ? outcome : proof;
  };
  return check;
}

}  // namespace buddylab
