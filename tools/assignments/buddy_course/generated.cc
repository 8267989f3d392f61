// The random traces and the sweeps of a buddy course, made as the built-in buddy's are.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/judge/heap_reports.h"
#include "golden/model/buddy_model.h"
#include "golden/model/buddy_rules.h"
#include "golden/trace/builder.h"
#include "golden/trace/call_matrix.h"
#include "golden/trace/edit.h"
#include "golden/trace/every_state.h"
#include "golden/trace/random.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/assignments/buddy_course/buddy_course.h"
#include "tools/assignments/buddy_course/fitting.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/five_functions/sweeps.h"
#include "tools/engines/traces/stages.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab {
namespace {

using Anchor = Fit::Anchor;

// The traces are generated for smallest blocks of this order, and then fitted.
constexpr unsigned kOwnMinSize = 4;
const ModelFactory kBuddyModel{make_buddy_model};

struct FittedKind {
  RandomKind kind;  // Its name is that of its check.
  Anchor anchor = Anchor::kSmallest;
  std::size_t calls = SIZE_MAX;  // The trace is cut off after so many.
};

constexpr FittedKind kFittedKinds[] = {
    {{.name = "random/mallocs", .description = "Random mallocs.", .steps = 40, .frees = 0}},
    {{.name = "random/frees", .description = "Random mallocs and frees."}},
    {{.name = "random/deep",
      .description = "Random calls with blocks of all sizes.",
      .depth = {24, 24},
      .steps = 60,
      .frees = 45,
      .largest_request_shift = 0}},
    {{.name = "random/crowded",
      .description = "Random calls in a heap that is nearly full, where many must fail.",
      .depth = {2, 5},
      .frees = 30,
      .largest_request_shift = 0},
     Anchor::kWholeHeap},
    {{.name = "random/many-roots",
      .description = "Random calls that need several of the largest blocks.",
      .depth = {5, 10},
      .steps = 80,
      .frees = 40,
      .largest_request_shift = 3},
     Anchor::kEightRoots},
    {{.name = "random/many-blocks",
      .description = "Random calls with as many as a thousand live blocks.",
      .depth = {11, 11},
      .steps = 1500,
      .frees = 20,
      .largest_request_shift = 10}},
    {{.name = "realloc/random",
      .description = "Random mallocs, frees and reallocs.",
      .frees = 25,
      .reallocs = 30}},
    {{.name = "realloc/crowded",
      .description = "Random calls in a heap that is nearly full, where many reallocs must fail.",
      .depth = {2, 5},
      .steps = 60,
      .frees = 20,
      .reallocs = 40,
      .largest_request_shift = 0},
     Anchor::kWholeHeap},
};
const FittedKind& kRandomFrees = kFittedKinds[1];

std::optional<Trace> random_course_trace(FittedKind fitted_kind, Fit::Sizes sizes,
                                         const Rules& rules, Rng& rng) {
  RandomKind& kind = fitted_kind.kind;
  // After other choices a request may not fit, and running out has checks of its own. So the rest
  // leave half of the largest block to spare.
  const unsigned orders = rules.buddies->top_order() - rules.buddies->least_order();
  const unsigned depth = fitted_kind.anchor == Anchor::kEightRoots  ? orders + 3
                         : fitted_kind.anchor == Anchor::kWholeHeap ? orders
                                                                    : orders - 1;
  kind.min_size = {kOwnMinSize, kOwnMinSize};
  kind.depth = {std::min(kind.depth.least, depth), std::min(kind.depth.most, depth)};
  std::optional<Trace> calls =
      fitted(prefix(without(random_trace(kind, kBuddyModel, rng), Op::kInfo), fitted_kind.calls),
             {fitted_kind.anchor, sizes}, rules);
  if (!calls) return calls;
  return with_every_hole_taken(kind.is_long() ? with_all_freed(*calls) : *calls, rules);
}

TracesOf random_traces_of(const FittedKind& kind, Fit::Sizes sizes = Fit::Sizes::kAlike) {
  return [&kind, sizes](const Grading& grading, const Rules& rules) {
    Rng rng(grading.course.rubric.seed, kind.kind.name);
    std::vector<Trace> traces;
    for (std::size_t i = 0; i < (kind.kind.is_long() ? 1 : random_trace_count(grading)); ++i) {
      if (std::optional<Trace> trace = random_course_trace(kind, sizes, rules, rng))
        traces.push_back(*std::move(trace));
    }
    return traces;
  };
}

std::vector<Trace> all_fitted(const std::vector<Trace>& traces, Fit fit, const Rules& rules) {
  std::vector<Trace> all;
  for (const Trace& trace : traces) {
    if (const std::optional<Trace> calls = fitted(trace, fit, rules))
      all.push_back(with_every_hole_taken(with_all_freed(*calls), rules));
  }
  return all;
}

// An arena of 2^`depth` smallest blocks, or as many as the course has.
Geometry arena_for(const Rules& rules, unsigned depth) {
  depth = std::min(depth, rules.buddies->top_order() - rules.buddies->least_order());
  return {static_cast<std::uint8_t>(kOwnMinSize + depth), kOwnMinSize};
}

TracesOf every_state_of(StateCalls calls, unsigned depth) {
  return [=](const Grading& grading, const Rules& rules) {
    const Geometry arena = arena_for(rules, grading.options.quick ? 2 : depth);
    return all_fitted(every_state(kBuddyModel, arena, calls), {.sizes = Fit::Sizes::kAlike}, rules);
  };
}

// For each order, its smallest and its largest request are made, and freed in both orders.
std::vector<Trace> every_order(const Grading& /*grading*/, const Rules& rules) {
  const BuddyRules& course = *rules.buddies;
  std::vector<Trace> traces;
  for (unsigned order = course.least_order(); order <= course.top_order(); ++order) {
    Trace trace{.steps = {{.op = Op::kInit}}};
    for (const std::uint64_t size : {course.fewest_request(order), course.most_request(order)}) {
      std::vector<Name> names(order < course.top_order() ? 2 : 1);
      for (Name& name : names)
        trace.steps.push_back({.op = Op::kMalloc, .result = name = trace.add_name(), .size = size});
      if (size == course.most_request(order)) std::ranges::reverse(names);
      for (const Name name : names) trace.steps.push_back({.op = Op::kFree, .pointer = name});
    }
    traces.push_back(with_every_hole_taken(with_course_init(trace, rules), rules));
  }
  return traces;
}

std::vector<Trace> every_bad_free(const Grading& grading, const Rules& rules) {
  Sweep sweep;
  for (const auto& [kind, needs] : {std::pair(CallKind::kFreeStale, "free/double-free"),
                                    {CallKind::kFreeInterior, "free/aligned-interior"},
                                    {CallKind::kFreeOutside, "free/outside-the-heap"}})
    sweep.sections.push_back(
        {{needs}, all_fitted(call_matrix(kBuddyModel, arena_for(rules, 3), kind), {}, rules)});
  return traces_of_sweep(sweep, grading);
}

// The heap is reported after each call. A block of another part of the allocator counts too.
std::vector<Trace> with_reports(const Grading& grading, const Rules& rules) {
  constexpr std::size_t kMostTraces = 4;
  std::vector<Trace> traces = random_traces_of(kRandomFrees, Fit::Sizes::kMiddle)(grading, rules);
  traces.resize(std::min(traces.size(), kMostTraces));
  const BuddyRules& course = *rules.buddies;
  Trace largest = parse_trace("init 0 0\na = malloc 1\nfree a\n", "");
  largest.steps[1].size = course.middle_request(course.top_order());
  traces.push_back(with_course_init(largest, rules));
  if (course.has_part_for_large()) {
    Trace large = parse_trace("init 0 0\na = malloc 1\nb = malloc 1\nfree b\nfree a\n", "");
    large.steps[1].size = course.least_request;
    large.steps[2].size =
        std::min(course.largest_request, (std::uint64_t{1} << course.max_order) + 100);
    traces.push_back(with_course_init(large, rules));
  }
  for (Trace& trace : traces) trace = with_every_info(trace);
  return traces;
}

// A report is right or wrong by what the heap holds, so it is tried on calls that need no merging,
// and then on any.
void add_report_checks(const Definition& definition, std::vector<CheckSpec>& checks) {
  const HeapReports& reports = definition.buddy.reports;
  const auto after_mallocs = [](const Grading& grading, const Rules& rules) {
    const Trace trace =
        random_traces_of(kFittedKinds[0], Fit::Sizes::kMiddle)(grading, rules).at(0);
    return std::vector{with_every_info(trace)};
  };
  if (!reports.dump_function.empty()) {
    checks.push_back(buddy_course_check(definition, "dump/after-mallocs",
                                        "The dump is right after each of some mallocs.",
                                        after_mallocs, {.report = wire::kDump}));
    checks.push_back(buddy_course_check(definition, "dump/after-frees",
                                        "The dump is right after each of some mallocs and frees.",
                                        with_reports, {.report = wire::kDump}));
  }
  for (std::size_t i = 0; i < kCounters.size(); ++i) {
    if (reports.counters[i].empty()) continue;
    checks.push_back(buddy_course_check(
        definition, "counters/" + replace_all(std::string(kCounters[i]), "_", "-"),
        printable(reports.counters[i]) + " is right after each call.", with_reports,
        {.report = static_cast<std::uint8_t>(wire::kFirstCounter + i)}));
  }
  if (!definition.functions.info.empty())
    checks.push_back(buddy_course_check(definition, "random/own-check",
                                        definition.functions.info + " accepts a sound heap.",
                                        with_reports, {.calls_own_check = true}));
}

bool is_set(const FittedKind& kind, const Definition& definition) {
  const BuddyRules& rules = definition.buddy.rules;
  const bool is_fixed = rules.roots == BuddyRules::Roots::kFixed;
  if (kind.kind.reallocs > 0 && definition.functions.realloc.empty()) return false;
  if (kind.anchor == Anchor::kEightRoots) return !is_fixed || rules.root_count >= 16;
  return kind.anchor != Anchor::kWholeHeap || is_fixed;
}

}  // namespace

std::vector<CheckSpec> buddy_generated_checks(const Definition& definition) {
  std::vector<CheckSpec> checks;
  const auto add = [&](std::string_view name, Stage stage, std::string_view description,
                       TracesOf traces, const Conditions& conditions = {}) {
    checks.push_back(buddy_course_check(definition, std::string(name), std::string(description),
                                        std::move(traces), conditions));
    checks.back().stage = stage;
  };
  for (const FittedKind& kind : kFittedKinds) {
    if (is_set(kind, definition))
      add(kind.kind.name, stage_of(kind.kind), kind.kind.description, random_traces_of(kind));
  }
  add("random/every-order", Stage::kFree, "The smallest and the largest request of every order.",
      every_order);
  add("random/every-state", Stage::kFree,
      "Every malloc and free, in every state of eight smallest blocks.",
      every_state_of(StateCalls::kMallocAndFree, 3));
  if (!definition.functions.realloc.empty())
    add("realloc/every-state", Stage::kRealloc,
        "Every realloc, in every state of four smallest blocks.",
        every_state_of(StateCalls::kRealloc, 2));
  if (definition.buddy.rules.bad_pointer != BuddyRules::BadPointer::kNeverPassed) {
    add("random/every-bad-free", Stage::kFree,
        "Every kind of pointer that is no live block, in many heaps.", every_bad_free);
    checks.back().after = {"free"};
  }
  if (definition.heap != wire::HeapSource::kOwn)
    add("random/dirty-heap", Stage::kFree, "It works on a heap that does not start as zeros.",
        random_traces_of(kRandomFrees, Fit::Sizes::kMiddle), {.fill = Fill::kJunk});
  add_report_checks(definition, checks);
  for (CheckSpec& check : checks) {
    if (!check.stage)
      check.stage = check.name == "dump/after-mallocs" ? Stage::kMalloc : Stage::kFree;
  }
  return checks;
}

std::vector<Trace> buddy_course_samples(const Definition& definition, const Rules& rules) {
  constexpr int kOfEachKind = 20;
  std::vector<Trace> samples;
  Rng rng(0, "samples");
  for (int i = 0; i < kOfEachKind; ++i) {
    for (FittedKind kind : kFittedKinds) {
      if (kind.kind.is_long() || !is_set(kind, definition)) continue;
      // A trace that fails leaves all of its frees in doubt, so many have only one or two.
      kind.calls = 3 + i / 2;
      if (std::optional<Trace> trace = random_course_trace(kind, Fit::Sizes::kAlike, rules, rng))
        samples.push_back(*std::move(trace));
    }
  }
  return samples;
}

}  // namespace buddylab
