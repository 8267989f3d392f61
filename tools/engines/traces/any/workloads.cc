#include "tools/engines/traces/any/workloads.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <string_view>

#include "golden/model/buddy_rules.h"
#include "golden/suites/files.h"
#include "golden/trace/edit.h"
#include "golden/trace/rep_parser.h"
#include "golden/trace/step.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/rng.h"
#include "tools/engines/data/embedded.h"
#include "tools/engines/traces/any/patterns.h"

namespace buddylab {
namespace {

// A generated trace keeps at most this share of the heap live, so that even an allocator that
// wastes most of it has room.
constexpr std::uint64_t kHeapOverLiveBytes = 16;
constexpr std::size_t kMostRecordedSteps = 4000;

struct Workload {
  enum class Order { kAny, kNewestFirst, kOldestFirst };

  std::string_view name;
  std::string_view description;
  unsigned steps = 300;
  unsigned least_order = 3;  // Each power of two between these is as likely as the scale of a size.
  unsigned most_order = 10;
  // The chance in percent that a step is each of these, once `least_live` blocks are live.
  unsigned frees = 45;
  unsigned reallocs = 0;
  unsigned least_live = 1;
  Order order = Order::kAny;  // In which blocks are freed.
  unsigned phases = 1;        // After each but the last, most blocks are freed and sizes double.
  bool grows = false;         // A realloc adds a little, as it does for a buffer.
};

constexpr Workload kWorkloads[] = {
    {.name = "random/mallocs", .description = "Random mallocs.", .steps = 80, .frees = 0},
    {.name = "random/frees", .description = "Random mallocs and frees."},
    {.name = "random/tiny",
     .description = "Random mallocs and frees of up to 32 bytes.",
     .least_order = 0,
     .most_order = 5},
    {.name = "random/large",
     .description = "Random mallocs and frees of up to 64 KiB.",
     .steps = 150,
     .least_order = 8,
     .most_order = 16},
    {.name = "random/stack",
     .description = "Random calls that free the newest block first.",
     .order = Workload::Order::kNewestFirst},
    {.name = "random/queue",
     .description = "Random calls that free the oldest block first.",
     .order = Workload::Order::kOldestFirst},
    {.name = "random/reallocs",
     .description = "Random mallocs, frees and reallocs.",
     .least_order = 0,
     .frees = 25,
     .reallocs = 40},
    {.name = "workloads/mixed",
     .description = "Blocks of all sizes, freed in any order.",
     .steps = 4000,
     .least_order = 4,
     .most_order = 13,
     .frees = 50,
     .least_live = 400},
    {.name = "workloads/small-objects",
     .description = "Many small blocks, freed in any order.",
     .steps = 4000,
     .least_order = 4,
     .most_order = 7,
     .frees = 50,
     .least_live = 800},
    {.name = "workloads/queue",
     .description = "Blocks that are freed in the order in which they came.",
     .steps = 3000,
     .least_order = 6,
     .most_order = 12,
     .frees = 50,
     .least_live = 200,
     .order = Workload::Order::kOldestFirst},
    {.name = "workloads/phases",
     .description = "Phases of ever larger blocks, which fit only if holes are merged.",
     .steps = 3000,
     .least_order = 5,
     .most_order = 7,
     .frees = 10,
     .order = Workload::Order::kNewestFirst,
     .phases = 5},
    {.name = "workloads/buffers",
     .description = "Buffers that grow among other blocks.",
     .steps = 3000,
     .least_order = 6,
     .most_order = 11,
     .frees = 10,
     .reallocs = 80,
     .least_live = 50,
     .grows = true},
};

Trace generate(const Workload& kind, std::uint64_t most_live_bytes, Rng& rng) {
  Trace trace{.steps = {{.op = Op::kInit}}};
  std::vector<Step> live;  // The steps that made the live blocks, the oldest first.
  std::uint64_t live_bytes = 0;
  const auto take = [&] {
    const std::size_t index = kind.order == Workload::Order::kAny ? rng.between(0, live.size() - 1)
                              : kind.order == Workload::Order::kOldestFirst ? 0
                                                                            : live.size() - 1;
    const Step maker = live[index];
    live.erase(live.begin() + static_cast<std::ptrdiff_t>(index));
    live_bytes -= maker.size;
    return maker;
  };
  const auto release = [&] { trace.steps.push_back({.op = Op::kFree, .pointer = take().result}); };
  for (unsigned phase = 0; phase < kind.phases; ++phase) {
    for (unsigned i = 0; i < kind.steps / kind.phases / (kind.phases > 1 ? 2 : 1); ++i) {
      const std::uint64_t roll = live.size() < kind.least_live ? 100 : rng.between(0, 99);
      if (roll < kind.frees || live_bytes > most_live_bytes) {
        release();
        continue;
      }
      const std::uint64_t scale = std::uint64_t{1}
                                  << (rng.between(kind.least_order, kind.most_order) + phase);
      Step step{.op = Op::kMalloc,
                .result = trace.add_name(),
                .size = rng.percent(20) ? scale : rng.between(scale / 2 + 1, scale)};
      if (roll < kind.frees + kind.reallocs) {
        const Step old = take();
        step = {.op = Op::kRealloc,
                .result = step.result,
                .pointer = old.result,
                .size = kind.grows ? old.size + step.size / 4 : step.size};
      }
      step.size = std::min(step.size, most_live_bytes / 4);
      live_bytes += step.size;
      live.push_back(trace.steps.emplace_back(step));
    }
    const std::size_t kept = phase + 1 < kind.phases ? 2 * (phase + 1) : 0;
    while (kind.frees > 0 && live.size() > kept) release();
  }
  return renamed(trace);
}

std::uint64_t smallest_heap(const Definition& definition) {
  std::uint64_t bytes = definition.usual.heap_bytes;
  for (const Definition::Edition& edition : definition.editions)
    bytes = std::min(bytes, edition.heap_bytes);
  return bytes;
}

std::uint64_t most_live_bytes(const Definition& definition) {
  return std::min(smallest_heap(definition) / kHeapOverLiveBytes,
                  std::min<std::uint64_t>(definition.largest_request, UINT32_MAX) * 4);
}

// The start of a real program's calls. NULL and size 0 have checks of their own, so they go.
Trace fit_recording(const Trace& recording, const Definition& definition) {
  Trace trace = without(prefix(recording, kMostRecordedSteps), Op::kInfo);
  for (std::size_t i = trace.steps.size(); i-- > 1;) {
    const Step& step = trace.steps[i];
    if (step.op == Op::kRealloc &&
        (step.pointer == kNull || step.size == 0 || definition.functions.realloc.empty()))
      trace = without_realloc(trace, i);
  }
  std::erase_if(trace.steps,
                [](const Step& step) { return step.op == Op::kFree && step.pointer == kNull; });
  for (Step& step : trace.steps) {
    if (step.op == Op::kMalloc || step.op == Op::kRealloc)
      step.size = std::clamp<std::uint64_t>(step.size, 1, definition.largest_request);
  }
  const std::vector<std::uint64_t> live = live_bytes_after_each_step(trace);
  const auto too_much = std::ranges::find_if(
      live, [&](std::uint64_t bytes) { return bytes > most_live_bytes(definition); });
  return prefix(trace, too_much - live.begin());
}

bool is_set(const Workload& kind, const Definition& definition) {
  return kind.reallocs == 0 || !definition.functions.realloc.empty();
}

bool is_set(Trace script, const Definition& definition) {
  // A request of over 1 GiB is there to be refused, so no edition may be able to meet it.
  std::uint64_t largest = definition.usual.heap_bytes;
  for (const Definition::Edition& edition : definition.editions)
    largest = std::max(largest, edition.heap_bytes);
  for (Step& step : script.steps) {
    if (step.size > 1 << 30 && step.size > std::min(largest, definition.largest_request) &&
        definition.is_asked_too_much)
      step.size = 1;
  }
  const std::uint64_t peak = std::ranges::max(live_bytes_after_each_step(script));
  return objection_to(script, definition).empty() &&
         peak <= std::min<std::uint64_t>(smallest_heap(definition) / 4, 1 << 30);
}

}  // namespace

std::vector<NamedTraces> standard_traces(const Definition& definition, std::uint64_t seed,
                                         std::size_t count) {
  std::vector<NamedTraces> all;
  for (const auto& [path, text] : files_under(suite_files(), "any_placement")) {
    if (extension_of(path) != ".script") continue;
    const Trace trace = parse_script(text, path);
    if (is_set(trace, definition))
      all.push_back({path.substr(0, path.rfind('.')), trace.description, {renamed(trace)}});
  }
  const bool is_measured = definition.judge == Definition::Judging::kAny;
  for (const Workload& kind : kWorkloads) {
    if (!is_set(kind, definition) || (!is_measured && kind.name.starts_with("workloads/")))
      continue;
    Rng rng(seed, kind.name);
    NamedTraces& named =
        all.emplace_back(NamedTraces{std::string(kind.name), std::string(kind.description)});
    for (std::size_t i = 0; i < (kind.name.starts_with("random/") ? count : 1); ++i)
      named.traces.push_back(generate(kind, most_live_bytes(definition), rng));
  }
  if (!is_measured) return all;
  for (NamedTraces& named : pattern_workloads(seed, most_live_bytes(definition),
                                              !definition.functions.realloc.empty())) {
    if (is_set(named.traces[0], definition)) all.push_back(std::move(named));
  }
  for (const std::string program : {"git", "ls", "python3"}) {
    const Trace trace =
        fit_recording(parse_trace(adapted_files().at(program + ".trace"), program), definition);
    if (trace.steps.size() > 200)
      all.push_back(
          {"workloads/" + program, "The first calls that " + program + " makes.", {trace}});
  }
  return all;
}

std::vector<Trace> sample_traces(const Definition& definition) {
  constexpr int kOfEachKind = 12;
  std::vector<Trace> samples;
  Rng rng(0, "samples");
  for (int i = 0; i < kOfEachKind; ++i) {
    for (Workload kind : kWorkloads) {
      kind.steps = 16;
      if (kind.name.starts_with("random/") && is_set(kind, definition))
        samples.push_back(generate(kind, most_live_bytes(definition), rng));
    }
  }
  return samples;
}

std::string objection_to(const Trace& trace, const Definition& definition) {
  const std::vector<std::uint64_t> live = live_bytes_after_each_step(trace);
  std::vector<bool> is_live(trace.names.size());
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    const Step& step = trace.steps[i];
    const bool is_request = step.op == Op::kMalloc || step.op == Op::kRealloc;
    const bool is_bad_pointer = step.pointer == kOutside || step.offset != 0 ||
                                (is_variable(step.pointer) && !is_live[step.pointer]);
    // The exact judge has rules for bad pointers, and for requests that find no room.
    const bool is_exact = definition.judge == Definition::Judging::kExact;
    const bool is_buddy = definition.judge == Definition::Judging::kBuddy;
    const BuddyRules& buddies = definition.buddy.rules;
    const bool has_rule_for_pointers =
        is_exact || (is_buddy && buddies.bad_pointer != BuddyRules::BadPointer::kNeverPassed);
    const bool is_too_large = is_buddy
                                  ? buddies.server_of(step.size) == BuddyRules::Server::kUnknown
                                  : step.size > definition.largest_request;
    const std::string_view why =
        step.op == Op::kRealloc && definition.functions.realloc.empty()
            ? "the assignment has no realloc"
        : step.op == Op::kLimit || (is_bad_pointer && !has_rule_for_pointers)
            ? "the assignment has no rule for a limit or a bad pointer"
        : step.pointer == kNull && !definition.passes_null && !is_exact
            ? "this passes NULL, and assignment.toml says that nothing does"
        : is_request && step.size == 0 && definition.size_zero == Definition::SizeZero::kNeverAsked
            ? "this asks for 0 bytes, and assignment.toml says that nothing does"
        : is_request && is_too_large ? "this is more than the largest request"
        : live[i] > smallest_heap(definition) && !is_exact && !is_buddy
            ? "the live blocks here are more than the heap can hold"
            : "";
    if (!why.empty()) return fmt::format("{}:{}: {}", trace.source, step.line, why);
    if (is_variable(step.pointer) && step.offset == 0) is_live[step.pointer] = false;
    if (step.result != kNoName) is_live[step.result] = true;
  }
  return "";
}

Trace with_init_for(Trace trace, const AnyPlacement& rules, unsigned order) {
  Step& init = *std::ranges::find(trace.steps, Op::kInit, &Step::op);
  init.initial_size = std::min<unsigned>(order, std::bit_width(rules.heap_bytes - 1));
  init.min_size = std::countr_zero(rules.alignment);
  return trace;
}

}  // namespace buddylab
