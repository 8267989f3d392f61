#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tools/storm/script.h"

namespace buddylab::storm {

// From best to worst.
enum class Fate : std::uint8_t { kIntact, kRefused, kWrong, kCrashed };

struct Finding {
  Fate fate = Fate::kIntact;
  bool is_fault = false;  // A refusal that the script allows is not.
  std::size_t step = 0;
  std::string what;  // What that step did, such as "returned -1".
};

// Follows a script, answer by answer, knowing what each block must hold.
class Judge {
 public:
  explicit Judge(const Script& script) : script_(script) {}

  // Takes the answer to the next step. Returns false once there is a fault, or nothing is left.
  bool take(std::span<const std::uint8_t> reply, bool printed);
  // The next step did not return.
  void died(std::string how) { fault(Fate::kCrashed, std::move(how)); }

  bool is_done() const { return finding_.is_fault || next_ == script_.steps.size(); }
  std::size_t next() const { return next_; }
  // The fault, or else the first refusal.
  const Finding& finding() const { return finding_; }

 private:
  // Bytes that were never written may be anything.
  struct Contents {
    std::vector<std::uint8_t> bytes;
    std::vector<std::uint8_t> known;  // 0xff or 0.

    void resize(std::size_t size);
    void set(std::size_t offset, std::span<const std::uint8_t> data);
    std::optional<std::size_t> differs(std::size_t offset,
                                       std::span<const std::uint8_t> data) const;
  };

  struct Kept {
    std::int64_t start = 0;
    bool is_live = false;
    bool is_torn = false;
    bool is_hit = false;
    bool was_refused = false;
    Contents contents;
    std::optional<Contents> before_write;

    std::int64_t end() const { return start + std::ssize(contents.bytes); }
  };

  const Step& step() const { return script_.steps[next_]; }
  const Op& op() const { return step().op; }
  const Op& init() const { return script_.steps.front().op; }
  Kept* block();

  void fault(Fate fate, std::string what);
  bool outcome(bool succeeded, const char* failure, std::int64_t value);
  void follow(const Answer& answer, std::span<const std::uint8_t> bytes, bool printed);
  void on_block(const Answer& answer);
  void on_copy(const Answer& answer, std::span<const std::uint8_t> bytes);
  void on_read(Kept& kept, std::span<const std::uint8_t> bytes);
  void on_peek(std::span<const std::uint8_t> bytes);
  void on_damage();

  const Script& script_;
  std::size_t next_ = 0;
  std::vector<Kept> blocks_;
  Finding finding_;
};

// "mm_read(p3, 0, buffer, 100) returned -1".
std::string explain(const Script& script, const Finding& finding);

}  // namespace buddylab::storm
