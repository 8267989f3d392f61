#include "tools/assignments/fit/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/player.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

// A trace that tells the four policies apart: each serves the last malloc from a different hole. It
// involves no tie, exact fit or merge, and its frees do not move next fit's search address, so
// mistakes in those do not affect it.
constexpr std::string_view kFourHoles = R"(init 9 3
a = malloc 88
malloc 16
b = malloc 56
malloc 16
c = malloc 160
malloc 16
free a
free b
free c
malloc 24
)";

// A trace that shows whether next fit resumes where it stopped. Only the third of four holes is
// large enough for `malloc 104`. Next fit then serves `malloc 24` from the rest of that hole, which
// is not the first, the smallest or the largest hole.
constexpr std::string_view kNextFitResumes = R"(init 9 3
a = malloc 88
malloc 16
b = malloc 56
malloc 16
c = malloc 184
malloc 16
free a
free b
free c
malloc 104
malloc 24
)";

// The model as it stands before the last call.
FitModel model_before(FitPolicy policy, const Evidence& evidence) {
  const Trace& calls = evidence.calls;
  const Step& init = calls.init();
  FitModel model(policy, {{0, std::uint64_t{1} << init.initial_size, false}},
                 std::uint64_t{1} << init.min_size, evidence.conventions());
  const IdealHeap heap(model);
  Player player(heap, calls.names.size());
  for (const Step& step : std::span(calls.steps).first(calls.steps.size() - 1))
    player.play_call(step);
  return model;
}

Cause wrong_size(const Evidence& evidence, std::uint64_t needed, std::uint64_t got) {
  return cause(
      "wrong-block-size",
      fmt::format("With up() rounding to {0}, a request for {1} needs max(up({1}) + up({4}), "
                  "up({5})) = {2} bytes, not {3}.",
                  std::uint64_t{1} << evidence.calls.init().min_size, evidence.failing_call().size,
                  needed, got, evidence.conventions().used_header,
                  evidence.conventions().free_header));
}

// Diagnoses a malloc that had to succeed, but failed or returned the wrong block.
class MallocDiagnosis {
 public:
  MallocDiagnosis(FitPolicy policy, const Evidence& evidence, const Experiment& passes,
                  Block wanted)
      : policy_(policy),
        evidence_(evidence),
        passes_(passes),
        model_(model_before(policy, evidence)),
        wanted_(wanted),
        hole_(*block_around(evidence.before, wanted.offset)),
        needed_(model_.needed(evidence.failing_call().size)) {}

  Found diagnose() const {
    // After a refusal from sbrk, or the use of a dangling pointer, the real run may have diverged
    // from the ideal one. The model here would then describe a different heap.
    if (model_.blocks() != evidence_.before) return std::nullopt;
    if (evidence_.kind == Fault::Kind::kRefused)
      return evidence_.actual == evidence_.before ? refused() : std::nullopt;
    const std::vector<Block> got = allocated_only_in(*evidence_.actual, evidence_.before);
    if (got.size() != 1 || !allocated_only_in(evidence_.before, *evidence_.actual).empty())
      return std::nullopt;
    const Block* const taken = block_around(evidence_.before, got[0].offset);
    if (taken == nullptr || taken->allocated) return std::nullopt;
    return *taken == hole_ ? badly_cut(got[0]) : wrong_hole(*taken, got[0]);
  }

 private:
  Found refused() const {
    if (policy_ == FitPolicy::kNext && hole_.offset < model_.address() && !wraps()) {
      return cause("no-wrap",
                   fmt::format("No hole fits at or after the address, {}, so the search must start "
                               "again from 0. It then finds the hole at offset {}.",
                               model_.address(), hole_.offset));
    }
    return exact_fit();
  }

  Found exact_fit() const {
    if (hole_.size != needed_ || fills_an_arena() || !sizes_are_right()) return std::nullopt;
    return cause("exact-fit",
                 fmt::format("This request needs {} bytes, and the hole at offset {} has exactly "
                             "that. It fits, although nothing is left over.",
                             needed_, hole_.offset));
  }

  Found badly_cut(const Block& got) const {
    if (got.offset != wanted_.offset) {
      if (got.offset + got.size != hole_.offset + hole_.size) return std::nullopt;
      return cause("cuts-high-end");
    }
    if (got.size == wanted_.size) return std::nullopt;
    const std::uint64_t rest = hole_.size - needed_;
    const bool kept_all = got.size == hole_.size && (sizes_are_right() || never_splits());
    if (got.size == needed_ || kept_all) {
      return cause(
          "remainder",
          fmt::format("Cutting {} bytes from this hole of {} leaves {}. A rest of {} bytes or "
                      "more stays free, and a smaller one goes to the caller.",
                      needed_, hole_.size, rest, model_.least_block()));
    }
    if (sizes_are_right()) return std::nullopt;
    return wrong_size(evidence_, needed_, got.size);
  }

  Found wrong_hole(const Block& taken, const Block& got) const {
    if (taken.size < needed_ || got.size < needed_) return std::nullopt;
    const std::string choice = describe_choice(hole_, taken);
    if (!follows_the_policy()) {
      return cause("wrong-policy", fmt::format("{}: here that is {}.", rule_of(policy_), choice));
    }
    const bool by_size = policy_ == FitPolicy::kBest || policy_ == FitPolicy::kWorst;
    if (by_size && taken.size == hole_.size) {
      return cause("not-lowest-address",
                   fmt::format("A tie goes to the lowest address: {}.", choice));
    }
    if (Found found = exact_fit()) return found;
    if (policy_ != FitPolicy::kNext) return std::nullopt;
    return cause(
        "next-fit-address",
        fmt::format("The address should be {} here, which leads to {}. It moves to the end "
                    "of each block given out, and to the start of the merged hole when a "
                    "block that ends at it is freed. Nothing else moves it.",
                    model_.address(), choice));
  }

  // Whether this request gets a block of the right size where there is plenty of room.
  bool sizes_are_right() const {
    const Step& init = evidence_.calls.init();
    return passes(fmt::format("init {} {}\nmalloc {}", std::max(init.initial_size + 1, 10),
                              init.min_size, evidence_.failing_call().size));
  }
  bool fills_an_arena() const {
    return passes(fmt::format("init 8 3\nmalloc {}",
                              256 - (evidence_.conventions().used_header + 7) / 8 * 8));
  }
  bool wraps() const { return passes("init 8 3\na = malloc 120\nmalloc 88\nfree a\nmalloc 56"); }
  // Whether the allocator hands out whole holes and never splits them. The test uses an alignment
  // of 64, at which a wrong header size makes no difference.
  bool never_splits() const { return fills_an_arena() && !passes("init 10 6\nmalloc 64"); }
  // Whether the allocator chooses the right hole in a simple case. Next fit gets a second trace, in
  // which a malloc sets the search address after the frees, in case its only mistake is in how a
  // free moves that address.
  bool follows_the_policy() const {
    return passes(kFourHoles) || (policy_ == FitPolicy::kNext && passes(kNextFitResumes));
  }
  bool passes(std::string_view calls) const { return passes_(parse_trace(calls, "probe"), {}); }

  FitPolicy policy_;
  const Evidence& evidence_;
  const Experiment& passes_;
  FitModel model_;
  Block wanted_;
  Block hole_;  // The hole that the rules choose.
  std::uint64_t needed_;
};

Found diagnose_free(const Evidence& evidence) {
  const Block* const hole = block_around(*evidence.actual, evidence.target->offset);
  const Block& proper = *block_around(evidence.expected, evidence.target->offset);
  if (hole == nullptr || hole->allocated ||
      !allocated_only_in(*evidence.actual, evidence.expected).empty() ||
      !allocated_only_in(evidence.expected, *evidence.actual).empty()) {
    return std::nullopt;
  }
  const std::uint64_t end = evidence.target->offset + evidence.target->size;
  const auto shows = [&](std::uint64_t from, std::uint64_t to) {
    return std::ranges::count(*evidence.actual, Block{from, to - from, false}) > 0;
  };
  const bool below = shows(proper.offset, evidence.target->offset);
  const bool above = shows(end, proper.offset + proper.size);
  if (!below && !above) return std::nullopt;
  return cause(
      "no-merge",
      fmt::format("The freed block was left apart from {}. free merges with both neighbours "
                  "at once, here into one hole of {} bytes.",
                  below && above ? "the holes on both sides"
                  : below        ? "the hole below it"
                                 : "the hole above it",
                  proper.size));
}

}  // namespace

Found diagnose_fit(FitPolicy policy, const Evidence& evidence, const Experiment& passes) {
  if (!evidence.actual || evidence.actual == evidence.expected) return std::nullopt;
  const Op op = evidence.failing_call().op;
  if (op == Op::kFree && evidence.target) return diagnose_free(evidence);
  if (op == Op::kInit && evidence.actual->size() == 1 && !evidence.actual->front().allocated) {
    return cause("info-sizes",
                 fmt::format("A new arena is one hole of 2^initial_size = {} bytes. virtual_info "
                             "prints whole blocks, with their bookkeeping.",
                             evidence.expected[0].size));
  }
  if (op != Op::kMalloc) return std::nullopt;
  const std::vector<Block> wanted = allocated_only_in(evidence.expected, evidence.before);
  if (wanted.size() == 1) return MallocDiagnosis(policy, evidence, passes, wanted[0]).diagnose();
  // The model has no room for this request. If the allocator found room, see whether that was
  // because it made the block too small.
  const std::vector<Block> got = allocated_only_in(*evidence.actual, evidence.before);
  const std::uint64_t needed = model_before(policy, evidence).needed(evidence.failing_call().size);
  if (evidence.kind != Fault::Kind::kAccepted || got.size() != 1 || got[0].size >= needed)
    return std::nullopt;
  return wrong_size(evidence, needed, got[0].size);
}

}  // namespace buddylab
