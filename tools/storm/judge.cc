#include "tools/storm/judge.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "golden/text.h"

namespace buddylab::storm {
namespace {

constexpr std::int64_t kAlignment = 40;
// How far from a payload its own bookkeeping may lie.
constexpr std::int64_t kBeside = 160;
// How far into a freed payload the bookkeeping of a free block may reach, from either end.
constexpr std::size_t kFreeBlockBookkeeping = 40;

}  // namespace

void Judge::Contents::resize(std::size_t size) {
  bytes.resize(size);
  known.resize(size);
}

void Judge::Contents::set(std::size_t offset, std::span<const std::uint8_t> data) {
  std::memcpy(bytes.data() + offset, data.data(), data.size());
  std::memset(known.data() + offset, 0xff, data.size());
}

std::optional<std::size_t> Judge::Contents::differs(std::size_t offset,
                                                    std::span<const std::uint8_t> data) const {
  if (std::equal(data.begin(), data.end(), bytes.data() + offset)) return std::nullopt;
  for (std::size_t at = offset; at < offset + data.size(); ++at) {
    if (((bytes[at] ^ data[at - offset]) & known[at]) != 0) return at;
  }
  return std::nullopt;
}

Judge::Kept* Judge::block() {
  if (op().slot < 0) return nullptr;
  const auto index = static_cast<std::size_t>(op().slot);
  if (index >= blocks_.size()) blocks_.resize(index + 1);
  return &blocks_[index];
}

void Judge::fault(Fate fate, std::string what) {
  if (!finding_.is_fault) finding_ = {fate, true, next_, std::move(what)};
}

// Holds the success or failure of a call against the script. Returns whether to look further.
bool Judge::outcome(bool succeeded, const char* failure, std::int64_t value) {
  const Expect expect = step().expect;
  if (expect == Expect::kFailure) {
    if (!succeeded) return false;
    const bool is_pointer = op().allocates() || op().code == Code::kRealloc;
    fault(Fate::kWrong, fmt::format("returned {}, but must return {}",
                                    is_pointer ? "a block" : std::to_string(value), failure));
  } else if (!succeeded) {
    const bool was_hit = block() != nullptr && block()->is_hit;
    const std::string what =
        fmt::format("returned {}", op().code == Code::kInit ? std::to_string(value) : failure);
    if (expect == Expect::kSuccessUnlessHit && !was_hit) {
      fault(Fate::kRefused, what + ", though the damage was elsewhere");
    } else if (expect == Expect::kSuccess || expect == Expect::kInPlace) {
      fault(Fate::kRefused, what + ", but must succeed");
    } else if (finding_.fate == Fate::kIntact) {
      finding_ = {Fate::kRefused, false, next_, what};
    }
  }
  return succeeded && !finding_.is_fault;
}

bool Judge::take(std::span<const std::uint8_t> reply, bool printed) {
  if (is_done()) return false;
  Answer answer;
  if (reply.size() < sizeof answer) {
    died("overwrote the grader's driver");
    return false;
  }
  std::memcpy(&answer, reply.data(), sizeof answer);
  const bool has_block = op().slot < 0 || op().allocates() || !block()->contents.bytes.empty();
  if (answer.note == Answer::Note::kUndefined) {
    fault(Fate::kRefused, "cannot be called: the submission does not define it");
  } else if (has_block) {
    follow(answer, reply.subspan(sizeof answer), printed);
  }
  ++next_;
  return !is_done();
}

void Judge::follow(const Answer& answer, std::span<const std::uint8_t> bytes, bool printed) {
  switch (op().code) {
    case Code::kInit:
      outcome(answer.value == 0, "non-zero", answer.value);
      return;
    case Code::kMalloc:
    case Code::kReallocNull:
    case Code::kRealloc:
      return on_block(answer);
    case Code::kFree:
      if (block() != nullptr && op().shift == 0) block()->is_live = false;
      return;
    case Code::kWrite:
    case Code::kRead:
      return on_copy(answer, bytes);
    case Code::kStats:
      if (!printed) fault(Fate::kRefused, "printed nothing to standard output");
      return;
    case Code::kPeek:
      return on_peek(bytes);
    case Code::kMargins:
      if (answer.value != 0)
        fault(Fate::kWrong, counted(answer.value, "byte") + " outside it had been overwritten");
      return;
    default:
      if (op().is_damage()) on_damage();
  }
}

void Judge::on_block(const Answer& answer) {
  Kept& kept = *block();
  const bool succeeded = answer.note != Answer::Note::kNoBlock;
  if (op().code == Code::kRealloc && op().size == 0) {
    kept.is_live = false;
    if (succeeded) fault(Fate::kWrong, "returned a block, but must free it and return NULL");
    return;
  }
  if (!outcome(succeeded, "NULL", answer.value)) return;

  const std::int64_t start = answer.value;
  if (start < 0 || op().size > init().size ||
      start > static_cast<std::int64_t>(init().size - op().size)) {
    return fault(Fate::kWrong, "returned a block that does not lie inside the heap");
  }
  if (script_.judges_alignment && start % kAlignment != 0) {
    return fault(
        Fate::kWrong,
        fmt::format("returned heap + {}, which is not a multiple of 40 from the start of the heap",
                    start));
  }
  if (step().expect == Expect::kInPlace && start != kept.start) {
    return fault(Fate::kWrong, "moved the block, though it fits where it is");
  }
  kept.start = start;
  kept.is_live = true;
  kept.contents.resize(op().size);
  for (const Kept& other : blocks_) {
    if (&other == &kept || other.start >= kept.end() || kept.start >= other.end()) continue;
    const auto name = [&] { return name_of(static_cast<Slot>(&other - blocks_.data())); };
    if (other.is_live)
      return fault(Fate::kWrong, "returned a block that overlaps the live block " + name());
    if (other.was_refused && script_.judges_quarantine) {
      return fault(Fate::kWrong,
                   "handed out the memory of " + name() + ", which was found damaged");
    }
  }
}

void Judge::on_copy(const Answer& answer, std::span<const std::uint8_t> bytes) {
  if (answer.note == Answer::Note::kOverran)
    return fault(Fate::kWrong, "wrote past the end of the buffer");
  Kept* const kept = block();
  if (kept != nullptr && answer.value == -1) kept->was_refused = true;
  if (kept != nullptr && script_.steps[next_ - 1].op.prepares())
    kept->before_write = kept->contents;
  if (!outcome(answer.value != -1, "-1", answer.value) || kept == nullptr) return;
  if (static_cast<std::uint64_t>(answer.value) != op().size) {
    return fault(Fate::kWrong,
                 fmt::format("returned {}, which is neither {} nor -1", answer.value, op().size));
  }
  // The script counted on a realloc that was refused.
  if (op().offset + op().size > kept->contents.bytes.size()) return;
  if (op().code == Code::kRead) return on_read(*kept, bytes);
  std::vector<std::uint8_t> data(op().size);
  fill_with_data(data, op().seed);
  kept->contents.set(op().offset, data);
  kept->is_torn = false;
}

void Judge::on_read(Kept& kept, std::span<const std::uint8_t> bytes) {
  if (bytes.size() != op().size) return died("overwrote the grader's driver");
  const std::optional<std::size_t> wrong = kept.contents.differs(op().offset, bytes);
  if (wrong && !kept.is_torn) {
    return fault(
        Fate::kWrong,
        fmt::format("succeeded with wrong data: byte {} is 0x{:02x}, but 0x{:02x} was written",
                    *wrong, bytes[*wrong - op().offset], kept.contents.bytes[*wrong]));
  }
  if (wrong && kept.before_write->differs(op().offset, bytes)) {
    return fault(Fate::kWrong, "succeeded with data that is neither all old nor all new");
  }
  // Once a torn write has been read one way, it must stay that way.
  if (wrong) kept.contents = *kept.before_write;
  kept.is_torn = false;
}

void Judge::on_peek(std::span<const std::uint8_t> bytes) {
  if (bytes.size() != op().size) return died("overwrote the grader's driver");
  std::uint8_t pattern[kPatternBytes];
  fill_with_data(pattern, init().seed);
  const Kept* const kept = block();
  const std::size_t start = kept != nullptr ? static_cast<std::size_t>(kept->start) : 0;
  const auto wanted = [&](std::size_t at) { return pattern[(start + at) % kPatternBytes]; };

  if (kept == nullptr) {
    std::size_t changed = 0;
    for (std::size_t at = 0; at < bytes.size(); ++at) changed += bytes[at] != wanted(at) ? 1 : 0;
    if (changed > bytes.size() / 4) {
      fault(Fate::kWrong,
            fmt::format("{} of them do not hold the pattern, though no block is live", changed));
    }
    return;
  }
  for (std::size_t at = 0, left_over = 0; at < bytes.size(); ++at) {
    left_over = bytes[at] == kept->contents.bytes[at] ? left_over + 1 : 0;
    const bool is_edge = std::min(at, bytes.size() - 1 - at) < kFreeBlockBookkeeping;
    if (left_over == 4)
      return fault(Fate::kWrong, fmt::format("the old data is still there, from byte {}", at - 3));
    if (bytes[at] != wanted(at) && !is_edge) {
      return fault(Fate::kWrong,
                   fmt::format("heap[{0}] is 0x{1:02x}, but pattern[{0} % 5] is 0x{2:02x}",
                               start + at, bytes[at], wanted(at)));
    }
  }
}

void Judge::on_damage() {
  Kept* const target = block();
  if (target == nullptr) return;
  const Code interrupted = script_.steps[next_ - 1].op.code;
  if (op().code == Code::kTear || op().code == Code::kCut) {
    target->is_hit = true;
    target->is_torn = interrupted == Code::kWrite;
    // The caller never got the pointer.
    if (interrupted == Code::kMalloc) *target = {};
    return;
  }
  const std::int64_t from = target->start + op().shift;
  const std::int64_t to = from + std::max<std::int64_t>(1, static_cast<std::int64_t>(op().size));
  const bool only_payload = from >= target->start && to <= target->end();
  target->is_hit = true;
  for (Kept& kept : blocks_) {
    kept.is_hit |= !only_payload && from < kept.end() + kBeside && to > kept.start - kBeside;
  }
}

std::string explain(const Script& script, const Finding& finding) {
  const Op& op = script.steps.at(finding.step).op;
  const bool is_call = op.code <= Code::kStats;
  return describe(op) + (is_call ? " " : ": ") + finding.what;
}

}  // namespace buddylab::storm
