#include "tools/engines/rover/storm/judge.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "support/text/text.h"

namespace buddylab::storm {
namespace {

constexpr std::int64_t kAlignment = 40;
// How far from a payload its own bookkeeping may lie.
constexpr std::int64_t kBookkeepingReach = 160;
// How far into a freed payload the bookkeeping of a free block may reach, from either end.
constexpr std::size_t kFreeBlockBookkeeping = 40;

Severity severity_of(Violation violation) {
  const bool only_unhelpful =
      violation == Violation::kUndefined || violation == Violation::kRefused ||
      violation == Violation::kRefusedUndamaged || violation == Violation::kPrintedNothing;
  return only_unhelpful ? Severity::kRefused : Severity::kWrong;
}

}  // namespace

void ScriptJudge::ExpectedBytes::resize(std::size_t size) {
  bytes.resize(size);
  known.resize(size);
}

void ScriptJudge::ExpectedBytes::set(std::size_t offset, std::span<const std::uint8_t> data) {
  std::memcpy(bytes.data() + offset, data.data(), data.size());
  std::memset(known.data() + offset, 0xff, data.size());
}

std::optional<std::size_t> ScriptJudge::ExpectedBytes::differs(
    std::size_t offset, std::span<const std::uint8_t> data) const {
  if (std::equal(data.begin(), data.end(), bytes.data() + offset)) return std::nullopt;
  for (std::size_t at = offset; at < offset + data.size(); ++at) {
    if (((bytes[at] ^ data[at - offset]) & known[at]) != 0) return at;
  }
  return std::nullopt;
}

ScriptJudge::TrackedBlock* ScriptJudge::block() {
  if (action().slot < 0) return nullptr;
  const auto index = static_cast<std::size_t>(action().slot);
  if (index >= blocks_.size()) blocks_.resize(index + 1);
  return &blocks_[index];
}

void ScriptJudge::fault(Violation violation, std::string what) {
  if (!result_.is_fault()) result_ = {severity_of(violation), violation, next_, std::move(what)};
}

void ScriptJudge::stopped(const Ending& ending) {
  if (!result_.is_fault())
    result_ = {Severity::kCrashed, Violation::kStopped, next_, ending.description, ending};
}

// An answer of the wrong length can only come from a driver whose memory the submission has
// changed.
void ScriptJudge::driver_overwritten() {
  stopped({.kind = Ending::Kind::kCrashed, .description = "overwrote the grader's driver"});
}

// Compares the success or failure of a call with what the script expects. `failure` is how that
// call reports failure, for the message. Returns true if the call succeeded and was allowed to, in
// which case the caller goes on to check its result.
bool ScriptJudge::check_success(bool succeeded, const char* failure, std::int64_t value) {
  const Expect expect = step().expect;
  if (expect == Expect::kFailure) {
    if (!succeeded) return false;
    const bool is_pointer = action().allocates() || action().kind == ActionKind::kRealloc;
    fault(Violation::kAccepted,
          fmt::format("returned {}, but must return {}",
                      is_pointer ? "a block" : std::to_string(value), failure));
  } else if (!succeeded) {
    const bool was_hit = block() != nullptr && block()->is_hit;
    const std::string what = fmt::format(
        "returned {}", action().kind == ActionKind::kInit ? std::to_string(value) : failure);
    if (expect == Expect::kSuccessUnlessHit && !was_hit) {
      fault(Violation::kRefusedUndamaged, what + ", though the damage was elsewhere");
    } else if (expect == Expect::kSuccess || expect == Expect::kInPlace ||
               expect == Expect::kCutAtTheEnd) {
      fault(Violation::kRefused, what + ", but must succeed");
    } else {
      if (result_.severity == Severity::kIntact)
        result_ = {Severity::kRefused, Violation::kNone, next_, what};
      result_.refusals.push_back(next_);
    }
  }
  return succeeded && !result_.is_fault();
}

bool ScriptJudge::take(std::span<const std::uint8_t> reply, bool printed) {
  if (is_done()) return false;
  Answer answer;
  if (reply.size() < sizeof answer) {
    driver_overwritten();
    return false;
  }
  std::memcpy(&answer, reply.data(), sizeof answer);
  const bool has_block =
      action().slot < 0 || action().allocates() || !block()->contents.bytes.empty();
  if (answer.note == Answer::Note::kUndefined) {
    if (step().expect != Expect::kEither)
      fault(Violation::kUndefined, "cannot be called: the submission does not define it");
  } else if (has_block) {
    follow(answer, reply.subspan(sizeof answer), printed);
  }
  ++next_;
  return !is_done();
}

void ScriptJudge::follow(const Answer& answer, std::span<const std::uint8_t> bytes, bool printed) {
  switch (action().kind) {
    case ActionKind::kInit:
      check_success(answer.value == 0, "non-zero", answer.value);
      return;
    case ActionKind::kMalloc:
    case ActionKind::kReallocNull:
    case ActionKind::kRealloc:
      return on_allocation(answer);
    case ActionKind::kFree:
      if (block() != nullptr && action().shift == 0) block()->is_live = false;
      return;
    case ActionKind::kWrite:
    case ActionKind::kRead:
      return on_read_or_write(answer, bytes);
    case ActionKind::kStats:
      if (!printed) fault(Violation::kPrintedNothing, "printed nothing to standard output");
      return;
    case ActionKind::kPeek:
      return on_peek(bytes);
    case ActionKind::kMargins:
      if (answer.value != 0)
        fault(Violation::kWroteOutsideHeap,
              counted(answer.value, "byte") + " outside it had been overwritten");
      return;
    default:
      if (action().is_damage()) on_damage();
  }
}

void ScriptJudge::on_allocation(const Answer& answer) {
  TrackedBlock no_block;  // For a realloc of a pointer that was never handed out.
  TrackedBlock& tracked = block() != nullptr ? *block() : no_block;
  const bool succeeded = answer.note != Answer::Note::kNoBlock;
  if (action().kind == ActionKind::kRealloc && action().size == 0) {
    tracked.is_live = false;
    if (succeeded)
      fault(Violation::kKeptAtSizeZero, "returned a block, but must free it and return NULL");
    return;
  }
  if (!check_success(succeeded, "NULL", answer.value)) return;

  const std::int64_t start = answer.value;
  if (start < 0 || action().size > init().size ||
      start > static_cast<std::int64_t>(init().size - action().size)) {
    return fault(Violation::kBlockOutsideHeap,
                 "returned a block that does not lie inside the heap");
  }
  if (script_.judges_alignment && start % kAlignment != 0) {
    return fault(
        Violation::kMisaligned,
        fmt::format("returned heap + {}, which is not a multiple of 40 from the start of the heap",
                    start));
  }
  if (step().expect == Expect::kInPlace && start != tracked.start) {
    return fault(Violation::kMoved, "moved the block, though it fits where it is");
  }
  tracked.start = start;
  tracked.is_live = true;
  tracked.contents.resize(action().size);
  for (const TrackedBlock& other : blocks_) {
    if (&other == &tracked || other.start >= tracked.end() || tracked.start >= other.end())
      continue;
    const auto name = [&] { return name_of(static_cast<Slot>(&other - blocks_.data())); };
    if (other.is_live)
      return fault(Violation::kOverlap, "returned a block that overlaps the live block " + name());
    if (other.was_refused && script_.judges_quarantine) {
      return fault(Violation::kReusedDamaged,
                   "handed out the memory of " + name() + ", which was found damaged");
    }
  }
}

void ScriptJudge::on_read_or_write(const Answer& answer, std::span<const std::uint8_t> bytes) {
  if (answer.note == Answer::Note::kOverran)
    return fault(Violation::kOverranBuffer, "wrote past the end of the buffer");
  TrackedBlock* const tracked = block();
  if (tracked != nullptr && answer.value == -1) tracked->was_refused = true;
  if (tracked != nullptr && script_.steps[next_ - 1].action.prepares())
    tracked->before_write = tracked->contents;
  if (!check_success(answer.value != -1, "-1", answer.value) || tracked == nullptr) return;
  if (step().may_be_cut()) {
    const std::uint64_t left =
        tracked->contents.bytes.size() -
        std::min<std::uint64_t>(action().offset, tracked->contents.bytes.size());
    if (static_cast<std::uint64_t>(answer.value) != left)
      return fault(Violation::kWrongCount,
                   fmt::format("returned {}, but the block has {} from there", answer.value,
                               counted(left, "byte")));
    if (bytes.size() < left) return driver_overwritten();
    if (left > 0) on_read(*tracked, bytes.first(left));
    return;
  }
  if (static_cast<std::uint64_t>(answer.value) != action().size) {
    return fault(Violation::kWrongCount, fmt::format("returned {}, which is neither {} nor -1",
                                                     answer.value, action().size));
  }
  // The script assumed that an earlier realloc would grow this block, but it was refused. The range
  // lies beyond the block, so there is nothing to compare it with.
  if (action().offset + action().size > tracked->contents.bytes.size()) return;
  if (action().kind == ActionKind::kRead)
    return bytes.size() == action().size ? on_read(*tracked, bytes) : driver_overwritten();
  std::vector<std::uint8_t> data(action().size);
  fill_with_data(data, action().seed);
  tracked->contents.set(action().offset, data);
  tracked->is_torn = false;
}

void ScriptJudge::on_read(TrackedBlock& tracked, std::span<const std::uint8_t> bytes) {
  const std::optional<std::size_t> wrong = tracked.contents.differs(action().offset, bytes);
  if (wrong && !tracked.is_torn) {
    return fault(
        Violation::kWrongData,
        fmt::format("succeeded with wrong data: byte {} is 0x{:02x}, but 0x{:02x} was written",
                    *wrong, bytes[*wrong - action().offset], tracked.contents.bytes[*wrong]));
  }
  if (wrong && tracked.before_write->differs(action().offset, bytes)) {
    return fault(Violation::kMixedData, "succeeded with data that is neither all old nor all new");
  }
  // Once a torn write has been read one way, it must stay that way.
  if (wrong) tracked.contents = *tracked.before_write;
  tracked.is_torn = false;
}

void ScriptJudge::on_peek(std::span<const std::uint8_t> bytes) {
  if (bytes.size() != action().size) return driver_overwritten();
  std::uint8_t pattern[kPatternBytes];
  fill_with_data(pattern, init().seed);
  const TrackedBlock* const tracked = block();
  const std::size_t start = tracked != nullptr ? static_cast<std::size_t>(tracked->start) : 0;
  const auto wanted = [&](std::size_t at) { return pattern[(start + at) % kPatternBytes]; };

  if (tracked == nullptr) {
    std::size_t changed = 0;
    for (std::size_t at = 0; at < bytes.size(); ++at) changed += bytes[at] != wanted(at) ? 1 : 0;
    if (changed > bytes.size() / 4) {
      fault(Violation::kHeapLacksPattern,
            fmt::format("{} of them do not hold the pattern, though no block is live", changed));
    }
    return;
  }
  for (std::size_t at = 0, left_over = 0; at < bytes.size(); ++at) {
    const bool is_old =
        tracked->contents.known[at] != 0 && bytes[at] == tracked->contents.bytes[at];
    left_over = is_old ? left_over + 1 : 0;
    const bool is_edge = std::min(at, bytes.size() - 1 - at) < kFreeBlockBookkeeping;
    if (left_over == 4)
      return fault(Violation::kOldDataLeft,
                   fmt::format("the old data is still there, from byte {}", at - 3));
    if (bytes[at] != wanted(at) && !is_edge) {
      return fault(Violation::kFreedLacksPattern,
                   fmt::format("heap[{0}] is 0x{1:02x}, but pattern[{0} % 5] is 0x{2:02x}",
                               start + at, bytes[at], wanted(at)));
    }
  }
}

void ScriptJudge::on_damage() {
  TrackedBlock* const target = block();
  if (target == nullptr) return;
  const ActionKind interrupted = script_.steps[next_ - 1].action.kind;
  if (action().kind == ActionKind::kTear || action().kind == ActionKind::kCut) {
    target->is_hit = true;
    target->is_torn = interrupted == ActionKind::kWrite;
    // The caller never got the pointer.
    if (interrupted == ActionKind::kMalloc) *target = {};
    return;
  }
  const std::int64_t from = target->start + action().shift;
  const std::int64_t to =
      from + std::max<std::int64_t>(1, static_cast<std::int64_t>(action().size));
  const bool only_payload = from >= target->start && to <= target->end();
  target->is_hit = true;
  for (TrackedBlock& tracked : blocks_) {
    tracked.is_hit |= !only_payload && from < tracked.end() + kBookkeepingReach &&
                      to > tracked.start - kBookkeepingReach;
  }
}

std::string explain(const Script& script, const ScriptResult& result) {
  const Action& action = script.steps.at(result.step).action;
  return describe(action) + (action.is_call() ? " " : ": ") + result.what;
}

}  // namespace buddylab::storm
