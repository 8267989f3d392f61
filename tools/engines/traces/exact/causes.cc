#include "tools/engines/traces/exact/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/model/fit_model.h"
#include "golden/model/model.h"
#include "golden/replay/ending.h"
#include "golden/replay/player.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/grader/findings/cause.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;

// Each policy serves the last request from another hole, and no hole has merged.
constexpr std::string_view kFourHoles =
    "init 10 0\na = malloc 100\nmalloc 1\nb = malloc 64\nmalloc 1\nfree a\nfree b\nmalloc 24\n";

// The heap before the last call, and how its holes came about.
struct History {
  std::unique_ptr<Model> model;
  std::set<std::uint64_t> seams;  // The offsets at which free neighbours have merged.
  std::set<std::uint64_t> rests;  // Where the holes start that were left when a block was cut.
};

History history_of(const Evidence& evidence) {
  const Trace& calls = evidence.calls;
  History history{evidence.rules.model(calls.init().initial_size, calls.init().min_size)};
  const IdealHeap heap(*history.model);
  Player player(heap, calls.names.size());
  for (const Step& step : std::span(calls.steps).first(calls.steps.size() - 1)) {
    const std::vector<Block> before = history.model->blocks();
    player.play_call(step);
    const std::vector<Block> after = history.model->blocks();
    for (const Block& freed : allocated_only_in(before, after))
      history.seams.insert({freed.offset, freed.offset + freed.size});
    for (const Block& cut : allocated_only_in(after, before))
      history.rests.insert(cut.offset + cut.size);
    std::erase_if(history.seams, [&](std::uint64_t offset) {
      const Block* const block = block_around(after, offset);
      return block == nullptr || block->allocated || block->offset == offset;
    });
    std::erase_if(history.rests, [&](std::uint64_t offset) {
      const Block* const block = block_around(after, offset);
      return block == nullptr || block->allocated || block->offset != offset;
    });
  }
  return history;
}

Found bad_free(const Evidence& evidence, const Experiment& passes) {
  const std::optional<std::size_t> index = harmful_bad_free(evidence, passes);
  if (!index) return std::nullopt;
  const Step& step = evidence.calls.steps[*index];
  const bool is_stray = !is_variable(step.pointer) || step.offset != 0;
  Cause found = cause(is_stray ? CauseKey("free-bad-pointer:harm") : CauseKey("double-free:harm"),
                      fmt::format("`{}` may be ignored, or may end the program with exit or abort. "
                                  "Without it, the calls go right.",
                                  format_step(evidence.calls, step)));
  if (*index + 1 < evidence.calls.steps.size()) found.earlier_call = index;
  return found;
}

Found small_size(const Evidence& evidence, const Experiment& passes) {
  const auto passes_with_at_least = [&](std::uint64_t least) {
    Trace calls = evidence.calls;
    bool has_changed = false;
    for (Step& step : calls.steps) {
      if (step.op != Op::kMalloc || step.size >= least) continue;
      step.size = least;
      has_changed = true;
    }
    return has_changed && passes(calls, {});
  };
  if (passes_with_at_least(1)) return cause("malloc-zero");
  const std::unique_ptr<Model> model = history_of(evidence).model;
  const std::uint64_t least = model->needed(0) - model->header_bytes();
  if (!passes_with_at_least(least)) return std::nullopt;
  return cause(
      "small-request",
      fmt::format(
          "The same calls work if each asks for at least {} bytes, which takes the same block. No "
          "block is smaller than {} bytes, since it must hold a free header once it is freed.",
          least, model->needed(0)));
}

Found wrong_policy(const Evidence& evidence, const Experiment& passes, const Block& hole,
                   const Block& taken) {
  constexpr std::string_view kNames[] = {"first-fit", "next-fit", "best-fit",
                                         "worst-fit"};  // In the order of FitPolicy.
  const auto* const name =
      std::ranges::find(kNames, evidence.rules.model.make,
                        [](std::string_view each) { return find_model(each).make; });
  const auto policy = static_cast<FitPolicy>(name - kNames);
  Trace probe = parse_trace(kFourHoles, "probe");
  probe.steps[0] = evidence.calls.init();
  const std::string choice = describe_choice(hole, taken);
  if (!passes(probe, {}) && passes(prefix(probe, probe.steps.size() - 1), {}))
    return cause_about("not-{}", *name,
                       fmt::format("{}: here that is {}.", rule_of(policy), choice));
  if ((policy == FitPolicy::kBest || policy == FitPolicy::kWorst) && taken.size == hole.size)
    return cause("not-lowest-address",
                 fmt::format("A tie goes to the lowest address: {}.", choice));
  if (policy != FitPolicy::kNext) return std::nullopt;
  return cause("next-fit-address", fmt::format("{}: here that is {}.", rule_of(policy), choice));
}

Found wrong_place(const Evidence& evidence, const Experiment& passes) {
  const Step& call = evidence.failing_call();
  const bool is_refused =
      evidence.kind == Kind::kRefused || evidence.ending == Ending::Kind::kExited;
  const bool is_placed = evidence.kind == Kind::kOutOfOrder || evidence.kind == Kind::kOutsideHeap;
  const std::vector<Block> wanted = allocated_only_in(evidence.expected, evidence.before);
  if (call.op != Op::kMalloc || wanted.size() != 1 || (!is_refused && !is_placed))
    return std::nullopt;
  const History history = history_of(evidence);
  const Model& model = *history.model;
  const Block& hole = *block_around(evidence.before, wanted[0].offset);
  const std::uint64_t needed = model.needed(call.size);
  const std::uint64_t alignment = std::uint64_t{1} << evidence.calls.init().min_size;
  const std::uint64_t got = is_refused ? UINT64_MAX : evidence.seen.returned - model.header_bytes();
  const Block* const taken = block_around(evidence.before, got);
  const bool takes_other_hole = taken != nullptr && !taken->allocated && taken->offset == got;

  if (is_placed && evidence.seen.returned % alignment != 0)
    return cause(
        "misaligned",
        fmt::format("Each header and each payload is rounded up to a multiple of {}.", alignment));
  if (is_placed && evidence.calls.steps.size() == 2)
    return cause("payload-offset",
                 fmt::format("The first block is cut from the low end of the pool, and its payload "
                             "follows a header of {} bytes.",
                             model.header_bytes()));
  Found policy = takes_other_hole ? wrong_policy(evidence, passes, hole, *taken) : std::nullopt;
  if (policy && policy->id.ends_with("-fit")) return policy;
  const auto seam = history.seams.upper_bound(hole.offset);
  const bool spans_seam = seam != history.seams.end() && *seam < hole.offset + needed &&
                          (is_refused || takes_other_hole);
  // If a request for all of the hole goes right, then its parts have merged after all.
  if ((spans_seam || history.seams.contains(got)) &&
      !passes(with_last_size(evidence.calls, hole.size - model.header_bytes()), {}))
    return cause("no-merge",
                 fmt::format("A freed block merges at once with a hole on either side. Here that "
                             "makes one hole of {} bytes at offset {}.",
                             hole.size, hole.offset));
  if (history.seams.contains(got))
    return cause("stale-hole",
                 fmt::format("The hole at offset {} has become part of the one at offset {}. "
                             "Whatever pointed to it must follow.",
                             got, hole.offset));
  if (is_refused || takes_other_hole) {
    if (hole.size == model.needed(0) && history.rests.contains(hole.offset))
      return cause(
          "remainder",
          fmt::format("An earlier request left exactly {} bytes at offset {}. That is enough for a "
                      "free header, so it stays free, and it fits this request.",
                      hole.size, hole.offset));
    // The same fit is tried in the whole pool, where nothing else can be at fault.
    const std::uint64_t rest = hole.size - needed;
    if (rest < model.needed(0) &&
        !passes(with_last_size(without_steps(evidence.calls, 1, evidence.calls.steps.size() - 1),
                               evidence.conventions().arena_bytes - model.header_bytes() - rest),
                {}))
      return cause("exact-fit",
                   fmt::format("This request needs {} bytes, and the hole at offset {} has {}.",
                               needed, hole.offset, hole.size));
    if (takes_other_hole) return policy;
    return cause_about("malloc-refuses", "malloc",
                       fmt::format("This request needs {} bytes, and the hole at offset {} has {}.",
                                   needed, hole.offset, hole.size));
  }
  if (std::max(got, hole.offset) - std::min(got, hole.offset) >
      model.needed(0) + model.header_bytes())
    return std::nullopt;
  return cause(
      "wrong-block-size",
      fmt::format("The hole should start at offset {}, where the block before it ends. A block is "
                  "a header of {} bytes and its request, rounded up to {}, and is never smaller "
                  "than {}. It also takes a rest that is smaller than that.",
                  hole.offset, model.header_bytes(), alignment, model.needed(0)));
}

}  // namespace

std::vector<Diagnosis> exact_placement_diagnoses() {
  return {bad_free,
          small_size,
          diagnoses::live_block_handed_out,
          wrong_place,
          diagnoses::wrong_contents,
          diagnoses::runaway_recursion};
}

}  // namespace buddylab
