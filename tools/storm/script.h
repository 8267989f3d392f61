#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/rng.h"
#include "tools/storm/action.h"

namespace buddylab::storm {

enum class Expect : std::uint8_t {
  kSuccess,
  kFailure,
  kEither,
  kSuccessUnlessHit,  // A block may be refused only if the damage was in it or beside it.
  kInPlace,
};

struct ScriptLine {
  Action action;
  Expect expect;
};

// Ops, with what each must do. Wrong data and blocks that overlap are faults in any script; a rule
// that many allocators break is judged only where a script asks, so that it hides no other.
class Script {
 public:
  // Starts with mm_init. `rng` chooses the pattern, the data and the damage.
  Script(Rng& rng, std::size_t heap_size, std::size_t skew = 0);

  Slot malloc(std::size_t size);
  // These three work on the whole block.
  Slot filled(std::size_t size);
  void write(Slot slot) { write(slot, 0, size_of(slot)); }
  void read(Slot slot) { read(slot, 0, size_of(slot)); }
  void read_all();

  void write(Slot slot, std::size_t offset, std::size_t length);
  void read(Slot slot, std::size_t offset, std::size_t length);
  void realloc(Slot slot, std::size_t size);
  void free(Slot slot);
  // Any other op. Its seed is chosen here.
  void add(Action action);

  // Changes what the last step must do.
  void must(Expect check_success) { steps.back().expect = check_success; }

  const std::vector<Slot>& live() const { return live_; }
  Slot any_live() { return live_[rng_.between(0, live_.size() - 1)]; }
  std::size_t size_of(Slot slot) const { return sizes_.at(static_cast<std::size_t>(slot)); }
  void forget(Slot slot) { std::erase(live_, slot); }

  std::vector<ScriptLine> steps;
  Expect expect = Expect::kSuccess;  // Of the steps that are added from now on.
  bool judges_alignment = false;
  bool judges_quarantine = false;  // A block that was refused must never be handed out again.

 private:
  Rng rng_;
  std::vector<std::size_t> sizes_;
  std::vector<Slot> live_;
};

// The op as a line of C, or in words.
std::string describe(const Action& action);
std::string name_of(Slot slot);

}  // namespace buddylab::storm
