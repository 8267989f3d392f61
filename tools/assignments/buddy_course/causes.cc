#include "tools/assignments/buddy_course/causes.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <cstddef>
#include <optional>
#include <string>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/model/buddy_forest.h"
#include "golden/model/buddy_rules.h"
#include "golden/replay/ending.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/assignments/buddy/causes.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/any/causes.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/survey.h"
#include "tools/grader/findings/cause.h"

namespace buddylab {
namespace {

Cause made_by(Cause found, std::size_t index, const Evidence& evidence) {
  if (index + 1 < evidence.calls.steps.size()) found.earlier_call = index;
  return found;
}

// For a symptom of the built-in buddy, which here is all that there is to know. Otherwise some
// later diagnosis would name what only follows from it.
Cause as_mistake(Cause found) {
  found.is_symptom = false;
  return found;
}

Found wrong_free(const Evidence& evidence, const Experiment& passes) {
  const BuddyRules& rules = *evidence.rules.buddies;
  if (evidence.failing_call().op == Op::kFree && evidence.kind == Fault::Kind::kRefused)
    return cause("free-result:any", "A free of a live block must succeed, and return 0.");
  const std::optional<std::size_t> index = harmful_bad_free(evidence, passes);
  if (!index) return std::nullopt;
  const Step& step = evidence.calls.steps[*index];
  const bool is_refused = rules.bad_pointer == BuddyRules::BadPointer::kRefused;
  if (step.pointer == kNull && !rules.refuses_null)
    return made_by(cause("free-null:not-accepted"), *index, evidence);
  if (is_refused && evidence.kind == Fault::Kind::kAccepted && evidence.seen.status != 0)
    return cause("free-result:code",
                 fmt::format("A bad pointer must get {}.", *rules.refusal_code));
  const bool is_stale = is_variable(step.pointer) && step.offset == 0;
  const CauseKey key =
      step.pointer == kNull ? CauseKey("free-null")
      : is_stale            ? (is_refused ? CauseKey("double-free") : CauseKey("double-free:harm"))
                 : (is_refused ? CauseKey("free-bad-pointer") : CauseKey("free-bad-pointer:harm"));
  return made_by(
      cause(key,
            fmt::format("`{}` must {}change nothing. Without it, the calls go right.",
                        format_step(evidence.calls, step), is_refused ? "be refused, and " : "")),
      *index, evidence);
}

Found edge_request_of_course(const Evidence& evidence, const Experiment& passes) {
  const BuddyRules& rules = *evidence.rules.buddies;
  const Step& call = evidence.failing_call();
  if (call.op == Op::kMalloc && call.size == 0 &&
      rules.size_zero == Conventions::SizeZero::kOnlyNull)
    return cause("malloc-zero:accepted");
  if (call.op == Op::kRealloc && evidence.pointer > Pointer::kLive)
    return diagnoses::bad_pointer(evidence, passes);
  if (rules.server_of(call.size) == BuddyRules::Server::kNoPart) {
    // A request that is only just too large may have been rounded down, as any other would be.
    Cause found = cause("size-overflow:not-refused");
    found.follows_from = {"wrong-block-size"};
    return found;
  }
  Found found = diagnoses::edge_call(evidence, passes);
  if (found && found->id == "realloc-zero" && !rules.realloc_to_zero_frees)
    return made_by(cause("realloc-zero:refuses"),
                   found->earlier_call.value_or(evidence.calls.steps.size()), evidence);
  return found;
}

Found wrong_size(const Evidence& evidence, const Experiment& /*passes*/) {
  if (!evidence.survey.wrong_size) return std::nullopt;
  const BuddyRules& rules = *evidence.rules.buddies;
  const auto& [index, size, distance] = *evidence.survey.wrong_size;
  const std::uint64_t overhead = rules.header + rules.footer;
  const std::string hint = fmt::format(
      "A request takes the smallest power of two that holds it{} and is at least {}. For {} that "
      "is {}. But in a fresh heap, two such requests got blocks that are {} bytes apart.",
      overhead == 0 ? "" : fmt::format(" and {} bytes of bookkeeping,", overhead),
      std::uint64_t{1} << rules.min_order, size, rules.block_for(size), distance);
  return made_by(std::has_single_bit(distance) ? cause("wrong-block-size", hint)
                                               : as_mistake(cause("not-power-of-two", hint)),
                 index, evidence);
}

// `at` is the evidence of the first call after which the heap is wrong.
Found name_wrong_heap(const Evidence& at, const Experiment& passes) {
  const Step& call = at.failing_call();
  if (call.op == Op::kRealloc && at.expected == at.before && at.seen.returned == kNullAddress)
    return failed_call_cause(Op::kRealloc, "It returns NULL, and so must change nothing.");
  if (call.op == Op::kRealloc) {
    // It frees and allocates, so it shares any mistake in those.
    Cause found = cause("realloc-placement");
    found.follows_from = {"merging-stops-early", "merges-neighbours", "buddy-not-free",
                          "free-leaves-block", "free-block-lost"};
    return found;
  }
  if (Found found = diagnose_buddy(at, passes)) return found;
  const std::vector<Block> given_away = allocated_only_in(at.expected, *at.actual);
  const std::vector<Block> lost = allocated_only_in(*at.actual, at.expected);
  if (call.op == Op::kFree && at.target) {
    const Block* const freed = block_around(*at.actual, at.target->offset);
    if (at.actual == at.before ||
        (freed != nullptr && freed->allocated && lost.size() == 1 && lost[0] == *at.target))
      return as_mistake(cause("free-leaves-block", "No later request gets its block."));
    if (!given_away.empty() && freed != nullptr && freed->size > at.target->size)
      return cause("buddy-not-free",
                   fmt::format("The live block at offset {} has become part of a free one. A buddy "
                               "merges only when all of it is free, in one piece.",
                               given_away[0].offset));
  }
  if (lost.empty() || !given_away.empty()) return std::nullopt;
  // It is only seen to be gone once other blocks of its size have been asked for.
  Cause found =
      cause("free-block-lost",
            fmt::format(
                "The {} bytes at offset {} are free, but no request gets them, so they are shown "
                "as allocated. Either they were not put on their list, or that was emptied or cut "
                "short, by that call or by the next one that takes from it.",
                lost[0].size, lost[0].offset));
  found.may_be_later_call = true;
  return found;
}

Found surveyed_heap(const Evidence& evidence, const Experiment& passes) {
  if (evidence.survey.calls.empty()) return std::nullopt;
  const Survey::Call& call = evidence.survey.calls.back();
  if (call.actual == call.expected) return std::nullopt;
  Found found = name_wrong_heap({.calls = prefix(evidence.calls, call.index + 1),
                                 .rules = evidence.rules,
                                 .kind = Fault::Kind::kWrongInfo,
                                 .seen = call.seen,
                                 .target = call.target,
                                 .before = call.before,
                                 .expected = call.expected,
                                 .actual = call.actual},
                                passes);
  if (!found) return found;
  found = made_by(*found, call.index, evidence);
  if (found->earlier_call)
    found->hint.insert(0,
                       fmt::format("The heap is first wrong after `{}`. ",
                                   format_step(evidence.calls, evidence.calls.steps[call.index])));
  return found;
}

// For a block in a root that is not in the picture. The heap must be known to have been right.
Found wrong_choice(const Evidence& evidence, const Experiment& /*passes*/) {
  const std::vector<Survey::Call>& calls = evidence.survey.calls;
  if (calls.empty() || calls.back().index + 2 != evidence.calls.steps.size() ||
      calls.back().actual != calls.back().expected)
    return std::nullopt;
  if (evidence.breach == BuddyForest::Breach::kNotLowest)
    return cause("not-lowest-address",
                 "Of the free blocks of the right size, malloc must take the one at the lowest "
                 "address. That holds for the largest blocks too.");
  if (evidence.breach != BuddyForest::Breach::kNotSmallest &&
      evidence.breach != BuddyForest::Breach::kInNoRoot)
    return std::nullopt;
  if (evidence.rules.buddies->roots == BuddyRules::Roots::kFixed &&
      evidence.breach == BuddyForest::Breach::kInNoRoot)
    return std::nullopt;
  return cause("not-smallest-block", "malloc took new memory, although a free block fits.");
}

Found wrong_report(const Evidence& evidence, const Experiment& passes) {
  const std::uint8_t report = evidence.conditions.report;
  if (report == wire::kNoReport || !evidence.in_info || !passes(evidence.calls, {}))
    return std::nullopt;
  return evidence.printed.find(kStartOfCount) == std::string::npos && report < wire::kFirstCounter
             ? cause("info-format:dump")
             : cause("wrong-counter");
}

Found wrong_answer(const Evidence& evidence, const Experiment& passes) {
  // The crash is the grader's own, as it looks at a live block that is no longer mapped.
  if (evidence.rules.buddies->may_give_back && evidence.failing_call().op == Op::kFree &&
      evidence.ending == Ending::Kind::kCrashed &&
      passes(evidence.calls, {.leave_blocks_alone = true}))
    return cause("block-past-break:outside",
                 "The same calls work if no block is touched. So either memory that holds a live "
                 "block is given back, or free relies on what a live block holds.");
  if (evidence.no_room)
    return cause("out-of-memory",
                 "No free block is large enough for this request. It must return NULL, and change "
                 "nothing.");
  const bool stays = evidence.rules.buddies->realloc == Conventions::Realloc::kInPlace &&
                     evidence.target && evidence.failing_call().size <= evidence.target->size;
  if (evidence.failing_call().op != Op::kRealloc || !evidence.target) return std::nullopt;
  if (stays && evidence.kind == Fault::Kind::kOutOfOrder) return cause("realloc-moves");
  if (evidence.kind != Fault::Kind::kRefused) return std::nullopt;
  return cause("realloc-refuses", "There is room for a block of this size.");
}

}  // namespace

std::vector<Diagnosis> buddy_course_diagnoses() {
  return {wrong_free,
          edge_request_of_course,
          wrong_size,
          diagnoses::small_request,
          diagnoses::unusual_conditions,
          surveyed_heap,
          wrong_choice,
          wrong_report,
          wrong_answer,
          diagnoses::earlier_call,
          diagnoses::faulty_realloc,
          diagnoses::wrong_address,
          diagnoses::wrong_block,
          diagnoses::runaway_recursion};
}

}  // namespace buddylab
