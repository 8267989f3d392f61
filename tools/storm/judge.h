#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "golden/replay/ending.h"
#include "tools/storm/action.h"
#include "tools/storm/script.h"

namespace buddylab::storm {

// From best to worst.
enum class Severity : std::uint8_t { kIntact, kRefused, kWrong, kCrashed };

// The rule that an allocator broke.
enum class Violation : std::uint8_t {
  kNone,
  kStopped,  // A call did not return.
  kUndefined,
  kAccepted,          // A call succeeded, and had to fail.
  kRefused,           // A call failed, and had to succeed.
  kRefusedUndamaged,  // The same, after damage that was elsewhere.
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

// The first fault of a script, or else the first call that failed where the script allows it to.
struct ScriptResult {
  Severity severity = Severity::kIntact;
  Violation violation = Violation::kNone;
  std::size_t step = 0;
  std::string what;  // For reports only: what that step did, such as "returned -1".
  Ending ending;

  bool is_fault() const { return violation != Violation::kNone; }
};

// Follows a script, answer by answer, knowing what each block must hold.
class ScriptJudge {
 public:
  explicit ScriptJudge(const Script& script) : script_(script) {}

  // Takes the answer to the next step. Returns false once there is a fault, or nothing is left.
  bool take(std::span<const std::uint8_t> reply, bool printed);
  // The next step did not return.
  void stopped(const Ending& ending);

  bool is_done() const { return result_.is_fault() || next_ == script_.steps.size(); }
  std::size_t next() const { return next_; }
  const ScriptResult& result() const { return result_; }

 private:
  // Bytes that were never written may be anything.
  struct ExpectedBytes {
    std::vector<std::uint8_t> bytes;
    std::vector<std::uint8_t> known;  // 0xff or 0.

    void resize(std::size_t size);
    void set(std::size_t offset, std::span<const std::uint8_t> data);
    std::optional<std::size_t> differs(std::size_t offset,
                                       std::span<const std::uint8_t> data) const;
  };

  struct TrackedBlock {
    std::int64_t start = 0;
    bool is_live = false;
    bool is_torn = false;
    bool is_hit = false;
    bool was_refused = false;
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
  void on_block(const Answer& answer);
  void on_copy(const Answer& answer, std::span<const std::uint8_t> bytes);
  void on_read(TrackedBlock& tracked, std::span<const std::uint8_t> bytes);
  void on_peek(std::span<const std::uint8_t> bytes);
  void on_damage();

  const Script& script_;
  std::size_t next_ = 0;
  std::vector<TrackedBlock> blocks_;
  ScriptResult result_;
};

// "mm_read(p3, 0, buffer, 100) returned -1".
std::string explain(const Script& script, const ScriptResult& outcome);

}  // namespace buddylab::storm
