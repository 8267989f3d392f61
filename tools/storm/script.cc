#include "tools/storm/script.h"

#include <fmt/core.h>

#include "golden/text.h"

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

Script::Script(Dice& dice, std::size_t heap_size, std::size_t skew) : dice_(dice.next(), "script") {
  add({.code = Code::kInit, .shift = static_cast<std::int64_t>(skew), .size = heap_size});
}

void Script::add(Op op) {
  op.seed = dice_.next();
  if (op.allocates()) {
    op.slot = static_cast<Slot>(sizes_.size());
    sizes_.push_back(op.size);
    live_.push_back(op.slot);
  }
  steps.push_back({op, expect});
}

Slot Script::malloc(std::size_t size) {
  add({.code = Code::kMalloc, .size = size});
  return live_.back();
}

Slot Script::filled(std::size_t size) {
  const Slot slot = malloc(size);
  write(slot);
  return slot;
}

void Script::write(Slot slot, std::size_t offset, std::size_t length) {
  add({.code = Code::kWrite, .slot = slot, .offset = offset, .size = length});
}

void Script::read(Slot slot, std::size_t offset, std::size_t length) {
  add({.code = Code::kRead, .slot = slot, .offset = offset, .size = length});
}

void Script::read_all() {
  for (const Slot slot : live_) read(slot);
}

void Script::realloc(Slot slot, std::size_t size) {
  add({.code = Code::kRealloc, .slot = slot, .size = size});
  if (expect != Expect::kFailure) sizes_.at(static_cast<std::size_t>(slot)) = size;
  if (size == 0) forget(slot);
}

void Script::free(Slot slot) {
  add({.code = Code::kFree, .slot = slot});
  forget(slot);
}

std::string name_of(Slot slot) {
  if (slot >= 0) return fmt::format("p{}", slot);
  return slot == kNull ? "NULL" : slot == kHeap ? "heap" : "outside_the_heap";
}

std::string describe(const Op& op) {
  const std::string name = name_of(op.slot);
  const std::string at =
      op.shift == 0 ? name
                    : fmt::format("{} {} {}", name, op.shift < 0 ? '-' : '+', std::abs(op.shift));
  const std::string size = number(op.size);
  switch (op.code) {
    case Code::kInit:
      return fmt::format("mm_init({}, {}){}", name, size,
                         op.shift == 0 ? "" : fmt::format(" /* heap % 40 == {} */", op.shift));
    case Code::kMalloc:
      return fmt::format("{} = mm_malloc({})", name, size);
    case Code::kReallocNull:
      return fmt::format("{} = mm_realloc(NULL, {})", name, size);
    case Code::kRealloc:
      return fmt::format("{} = mm_realloc({}, {})", name, at, size);
    case Code::kFree:
      return fmt::format("mm_free({})", at);
    case Code::kWrite:
      return fmt::format("mm_write({}, {}, data, {})", at, number(op.offset), size);
    case Code::kRead:
      return fmt::format("mm_read({}, {}, buffer, {})", at, number(op.offset), size);
    case Code::kStats:
      return "mm_heap_stats()";
    case Code::kPeek:
      return fmt::format("look at {} at {}", counted(op.size, "byte"), at);
    case Code::kMargins:
      return "look around the heap";
    case Code::kFlip:
      return fmt::format("flip bit {} of the byte at {}", op.offset, at);
    case Code::kBurst:
      return fmt::format("change {} {}", counted(op.size, "byte"),
                         op.slot == kHeap ? "in a row, somewhere in the heap" : "at " + at);
    case Code::kStorm:
      return fmt::format("flip {} anywhere in the heap", counted(op.size, "bit"));
    case Code::kSnapshot:
    case Code::kWatch:
      return "the power fails during the next call";
    case Code::kTear:
      return fmt::format("of the bytes that it changed, only these land: {}", kLanded[op.offset]);
    case Code::kCut:
      return "its later stores are lost";
  }
  return "";
}

}  // namespace buddylab::storm
