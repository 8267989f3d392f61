#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/rng.h"
#include "tools/engines/rover/storm/action.h"

namespace buddylab::storm {

// What a script requires of one call.
enum class Expect : std::uint8_t {
  kSuccess,
  kFailure,
  kEither,
  kSuccessUnlessHit,  // A block may be refused only if the damage was in it or beside it.
  kInPlace,           // A realloc must succeed without moving the block.
  // A read that goes past the end of its block must give the bytes up to there, and their number.
  kCutAtTheEnd,
  kCutOrFailure,
};

struct ScriptLine {
  Action action;
  Expect expect;

  bool may_be_cut() const {
    return expect == Expect::kCutAtTheEnd || expect == Expect::kCutOrFailure;
  }
  // Whether this is something that a careful caller on sound memory never meets: damage, or a bad
  // call, which is one that must fail or be ignored.
  bool provokes() const {
    return expect == Expect::kFailure || may_be_cut() || action.is_damage() || action.prepares();
  }
};

// A list of actions, each with the outcome that it must have. Wrong data and overlapping blocks are
// faults in any script. A rule that many allocators break, such as alignment, is judged only if the
// script asks for it, so that breaking it does not hide other faults.
class Script {
 public:
  // The script starts with mm_init, on a heap that lies `skew` bytes past an aligned address. `rng`
  // chooses the pattern, the data and the damage.
  Script(Rng& rng, std::size_t heap_size, std::size_t skew = 0);

  Slot malloc(std::size_t size);
  // malloc_and_write() allocates a block and writes all of it. The next two write and read a whole
  // block.
  Slot malloc_and_write(std::size_t size);
  void write(Slot slot) { write(slot, 0, size_of(slot)); }
  void read(Slot slot) { read(slot, 0, size_of(slot)); }
  void read_all();

  void write(Slot slot, std::size_t offset, std::size_t length);
  void read(Slot slot, std::size_t offset, std::size_t length);
  void realloc(Slot slot, std::size_t size);
  void free(Slot slot);
  // Adds any action. This chooses its seed and, if it allocates, its slot.
  void add(Action action);

  Guard guard() const { return static_cast<Guard>(steps.front().action.offset); }
  void set_guard(Guard guard) { steps.front().action.offset = static_cast<std::uint64_t>(guard); }

  // Changes what the last step must do.
  void expect_last(Expect expectation) { steps.back().expect = expectation; }

  const std::vector<Slot>& live() const { return live_; }
  Slot any_live() { return live_[rng_.between(0, live_.size() - 1)]; }
  std::size_t size_of(Slot slot) const { return sizes_.at(static_cast<std::size_t>(slot)); }
  // Removes a block from live() without freeing it.
  void forget(Slot slot) { std::erase(live_, slot); }

  std::vector<ScriptLine> steps;
  Expect expect = Expect::kSuccess;  // Applies to the steps that are added from now on.
  bool judges_alignment = false;
  bool judges_quarantine = false;  // A block that was refused must never be handed out again.

 private:
  Rng rng_;
  std::vector<std::size_t> sizes_;
  std::vector<Slot> live_;
};

// Describes an action: a call as a line of C, and anything else in words.
std::string describe(const Action& action);
// The function that an action calls. It must be a call.
std::string function_of(const Action& action);
std::string name_of(Slot slot);

}  // namespace buddylab::storm
