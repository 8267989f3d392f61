#include "tools/engines/rover/storm/script.h"

#include <fmt/core.h>

#include <array>

#include "support/text/text.h"

namespace buddylab::storm {
namespace {

std::string number(std::uint64_t value) {
  if (value == SIZE_MAX) return "SIZE_MAX";
  return value > SIZE_MAX - 4096 ? fmt::format("SIZE_MAX - {}", SIZE_MAX - value)
                                 : std::to_string(value);
}

// In the order of Tear.
constexpr const char* kLanded[] = {"the first few",
                                   "the last few",
                                   "a scattered part",
                                   "those in the payload",
                                   "those outside the payload",
                                   "those outside the payload, and some in it"};

}  // namespace

Script::Script(Rng& rng, std::size_t heap_size, std::size_t skew) : rng_(rng.next(), "script") {
  add({.kind = ActionKind::kInit, .shift = static_cast<std::int64_t>(skew), .size = heap_size});
}

void Script::add(Action action) {
  action.seed = rng_.next();
  if (action.allocates()) {
    action.slot = static_cast<Slot>(sizes_.size());
    sizes_.push_back(action.size);
    live_.push_back(action.slot);
  }
  steps.push_back({action, expect});
}

Slot Script::malloc(std::size_t size) {
  add({.kind = ActionKind::kMalloc, .size = size});
  return live_.back();
}

Slot Script::malloc_and_write(std::size_t size) {
  const Slot slot = malloc(size);
  write(slot);
  return slot;
}

void Script::write(Slot slot, std::size_t offset, std::size_t length) {
  add({.kind = ActionKind::kWrite, .slot = slot, .offset = offset, .size = length});
}

void Script::read(Slot slot, std::size_t offset, std::size_t length) {
  add({.kind = ActionKind::kRead, .slot = slot, .offset = offset, .size = length});
}

void Script::read_all() {
  for (const Slot slot : live_) read(slot);
}

void Script::realloc(Slot slot, std::size_t size) {
  add({.kind = ActionKind::kRealloc, .slot = slot, .size = size});
  if (expect != Expect::kFailure) sizes_.at(static_cast<std::size_t>(slot)) = size;
  if (size == 0) forget(slot);
}

void Script::free(Slot slot) {
  add({.kind = ActionKind::kFree, .slot = slot});
  forget(slot);
}

std::string name_of(Slot slot) {
  if (slot >= 0) return fmt::format("p{}", slot);
  return slot == kNullSlot ? "NULL" : slot == kHeapSlot ? "heap" : "outside_the_heap";
}

std::string function_of(const Action& action) {
  // In the order of ActionKind.
  constexpr std::array kFunctions{"mm_init", "mm_malloc", "mm_realloc", "mm_realloc",
                                  "mm_free", "mm_write",  "mm_read",    "mm_heap_stats"};
  return kFunctions.at(static_cast<std::size_t>(action.kind));
}

std::string describe(const Action& action) {
  const std::string name = name_of(action.slot);
  const std::string at =
      action.shift == 0
          ? name
          : fmt::format("{} {} {}", name, action.shift < 0 ? '-' : '+', std::abs(action.shift));
  const std::string size = number(action.size);
  switch (action.kind) {
    case ActionKind::kInit:
      if (const auto guard = static_cast<Guard>(action.offset); guard != Guard::kNone) {
        return fmt::format("mm_init({}, {}) /* no memory {} the heap */", name, size,
                           guard == Guard::kBefore ? "before" : "after");
      }
      return fmt::format(
          "mm_init({}, {}){}", name, size,
          action.shift == 0 ? "" : fmt::format(" /* heap % 40 == {} */", action.shift));
    case ActionKind::kMalloc:
      return fmt::format("{} = mm_malloc({})", name, size);
    case ActionKind::kReallocNull:
      return fmt::format("{} = mm_realloc(NULL, {})", name, size);
    case ActionKind::kRealloc:
      return fmt::format("{} = mm_realloc({}, {})", name, at, size);
    case ActionKind::kFree:
      return fmt::format("mm_free({})", at);
    case ActionKind::kWrite:
      return fmt::format("mm_write({}, {}, data, {})", at, number(action.offset), size);
    case ActionKind::kRead:
      return fmt::format("mm_read({}, {}, buffer, {})", at, number(action.offset), size);
    case ActionKind::kStats:
      return "mm_heap_stats()";
    case ActionKind::kPeek:
      return fmt::format("look at {} at {}", counted(action.size, "byte"), at);
    case ActionKind::kMargins:
      return "look around the heap";
    case ActionKind::kFlip:
      return fmt::format("flip bit {} of the byte at {}", action.offset, at);
    case ActionKind::kBurst:
      return fmt::format("change {} {}", counted(action.size, "byte"),
                         action.slot == kHeapSlot ? "in a row, somewhere in the heap" : "at " + at);
    case ActionKind::kStorm:
      return fmt::format("flip {} anywhere in the heap", counted(action.size, "bit"));
    case ActionKind::kWatch:
      if (action.size != 0) return "the power fails once the next call starts to change " + name;
      [[fallthrough]];
    case ActionKind::kSnapshot:
      return "the power fails during the next call";
    case ActionKind::kTear:
      return fmt::format("of the bytes that it changed, only these land: {}",
                         kLanded[action.offset]);
    case ActionKind::kCut:
      return "its later stores are lost";
    case ActionKind::kWipe:
    case ActionKind::kStick:
      return fmt::format("the {} at {} {} {:#04x}", counted(action.size, "byte"), at,
                         action.kind == ActionKind::kWipe ? "are set to" : "stick at",
                         action.offset);
  }
  return "";
}

}  // namespace buddylab::storm
