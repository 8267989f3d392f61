#pragma once

// Decides whether an mm_* allocator answered a script correctly.
//
// The judge takes the executor's answers one at a time. For each slot it tracks where the block
// lies and which bytes were written to it, and it checks that:
//   1. each call succeeds or fails as its ScriptLine expects;
//   2. each new block lies inside the heap and overlaps no live block;
//   3. each read that succeeds returns what was written. After a torn write, the block may read as
//      all old or all new, but not as a mixture.
//
// After damage, a script usually allows the allocator to refuse a call, but never to return wrong
// data. Judging stops at the first fault.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "golden/replay/ending.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm {

// How a script went, from best to worst: no call failed unexpectedly, the allocator refused
// something, it did something wrong without reporting it, or it crashed or hung.
enum class Severity : std::uint8_t { kIntact, kRefused, kWrong, kCrashed };

// The rule that an allocator broke.
enum class Violation : std::uint8_t {
  kNone,
  kStopped,  // A call did not return.
  kUndefined,
  kAccepted,          // A call succeeded, and had to fail.
  kRefused,           // A call failed, and had to succeed.
  kRefusedUndamaged,  // A call failed although the damage was to another block.
  kWrongCount,        // mm_read or mm_write returned neither the length nor -1.
  kPrintedNothing,
  kKeptAtSizeZero,
  kBlockOutsideHeap,
  kMisaligned,
  kMoved,
  kOverlap,
  kReusedDamaged,
  kWroteOutsideHeap,
  kOverranBuffer,
  kWrongData,
  kMixedData,  // A torn write was read as partly old and partly new.
  kHeapLacksPattern,
  kFreedLacksPattern,
  kOldDataLeft,
};

// The result of a script. It describes the first fault. If there was none, it describes the first
// call that failed where the script allowed either outcome, with a `violation` of kNone.
struct ScriptResult {
  Severity severity = Severity::kIntact;
  Violation violation = Violation::kNone;
  std::size_t step = 0;
  std::string what;  // For reports only: what that step did, such as "returned -1".
  Ending ending;     // If a call did not return, or if the script was cut short.
  std::vector<std::size_t> refusals;  // Without a fault: each step that failed and was allowed to.

  bool is_fault() const { return violation != Violation::kNone; }
};

// Follows a script, answer by answer, knowing what each block must hold.
class ScriptJudge {
 public:
  explicit ScriptJudge(const Script& script) : script_(script) {}

  // Judges the reply to the next step. `printed` says whether that step wrote to standard output.
  // Returns false once there is a fault or the script is finished.
  bool take(std::span<const std::uint8_t> reply, bool printed);
  // Records that the next step did not return.
  void stopped(const Ending& ending);

  bool is_done() const { return result_.is_fault() || next_ == script_.steps.size(); }
  std::size_t next() const { return next_; }
  const ScriptResult& result() const { return result_; }

 private:
  // What a block must hold. Bytes that were never written may hold anything.
  struct ExpectedBytes {
    std::vector<std::uint8_t> bytes;
    std::vector<std::uint8_t> known;  // A mask: 0xff for a byte that was written, and 0 otherwise.

    void resize(std::size_t size);
    void set(std::size_t offset, std::span<const std::uint8_t> data);
    std::optional<std::size_t> differs(std::size_t offset,
                                       std::span<const std::uint8_t> data) const;
  };

  struct TrackedBlock {
    std::int64_t start = 0;
    bool is_live = false;
    bool is_torn = false;      // Its last write was interrupted, and it has not been read since.
    bool is_hit = false;       // Damage fell in it, or near enough to reach its bookkeeping.
    bool was_refused = false;  // A read or a write of it has returned -1.
    ExpectedBytes contents;
    std::optional<ExpectedBytes> before_write;

    std::int64_t end() const { return start + std::ssize(contents.bytes); }
  };

  const ScriptLine& step() const { return script_.steps[next_]; }
  const Action& action() const { return step().action; }
  const Action& init() const { return script_.steps.front().action; }
  TrackedBlock* block();

  void fault(Violation violation, std::string what);
  void driver_overwritten();
  bool check_success(bool succeeded, const char* failure, std::int64_t value);
  void follow(const Answer& answer, std::span<const std::uint8_t> bytes, bool printed);
  void on_allocation(const Answer& answer);
  void on_read_or_write(const Answer& answer, std::span<const std::uint8_t> bytes);
  void on_read(TrackedBlock& tracked, std::span<const std::uint8_t> bytes);
  void on_peek(std::span<const std::uint8_t> bytes);
  void on_damage();

  const Script& script_;
  std::size_t next_ = 0;
  std::vector<TrackedBlock> blocks_;
  ScriptResult result_;
};

// Describes the step that `result` is about, such as "mm_read(p3, 0, buffer, 100) returned -1".
std::string explain(const Script& script, const ScriptResult& result);

}  // namespace buddylab::storm
