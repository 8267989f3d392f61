#include "tools/storm/machine.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "tools/storm/stores.h"

namespace buddylab::storm {
namespace {

// Allocators keep addresses in their heaps, so what a flip does depends on where the heap is.
constexpr std::uintptr_t kAddress = 0x2000'0000'0000;
constexpr std::size_t kPage = 1 << 16;  // A multiple of any page size.
constexpr std::size_t kMargin = 4112;
static_assert((kAddress + kPage + kMargin) % 80 == 0, "a heap with no skew is aligned every way");
constexpr std::uint8_t kUntouched = 0xc3;
constexpr std::size_t kMostStoresWatched = 2048;  // Each costs two signals.

}  // namespace

// A stray pointer hits a closed page sooner than anything that the machine relies on.
struct Machine::Memory {
  std::uint8_t closed_below[kPage];
  std::uint8_t pages[kLargestHeap + kPage];  // The heap and its margins.
  std::uint8_t closed_above[kPage];
  std::uint8_t* slots[kSlots];
  std::uint8_t image[kLargestHeap];
  std::uint8_t reply[sizeof(Answer) + kLargestHeap + kMargin];
};

Machine::Machine(const Api& api) : api_(api) {
  void* const mapping = mmap(reinterpret_cast<void*>(kAddress), sizeof(Memory),
                             PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) std::abort();
  memory_ = static_cast<Memory*>(mapping);
  mprotect(memory_->closed_below, kPage, PROT_NONE);
  mprotect(memory_->closed_above, kPage, PROT_NONE);
}

Machine::~Machine() { munmap(memory_, sizeof(Memory)); }

std::span<std::uint8_t> Machine::pages() const {
  return {memory_->pages, heap_.data() + heap_.size() + kMargin};
}

std::span<std::uint8_t> Machine::within_heap(const std::uint8_t* from, std::size_t size) const {
  const std::size_t offset =
      reinterpret_cast<std::uintptr_t>(from) - reinterpret_cast<std::uintptr_t>(heap_.data());
  if (offset >= heap_.size()) return {};
  return heap_.subspan(offset, std::min(size, heap_.size() - offset));
}

std::uint8_t* Machine::pointer_of(const Op& op) const {
  if (op.slot == kNull) return nullptr;
  if (op.slot == kOutside) return memory_->closed_above + kPage / 2;
  return (op.slot == kHeap ? heap_.data() : memory_->slots[op.slot]) + op.shift;
}

Answer Machine::keep(Slot slot, void* block) {
  if (block == nullptr) return {.note = Answer::Note::kNoBlock};
  memory_->slots[slot] = static_cast<std::uint8_t*>(block);
  return {static_cast<std::int64_t>(reinterpret_cast<std::uintptr_t>(block) -
                                    reinterpret_cast<std::uintptr_t>(heap_.data()))};
}

void Machine::prepare(const Op& op) {
  heap_ = {memory_->pages + kMargin + op.shift, op.size};
  std::memset(pages().data(), kUntouched, pages().size());
  fill_with_data(heap_.first(std::min(kPatternBytes, heap_.size())), op.seed);
  for (std::size_t done = kPatternBytes; done < heap_.size(); done *= 2) {
    std::memcpy(&heap_[done], heap_.data(), std::min(done, heap_.size() - done));
  }
  std::ranges::fill(memory_->slots, nullptr);
}

std::span<const std::uint8_t> Machine::perform(const Op& op) {
  reply_bytes_ = 0;
  const Answer answer = dispatch(op);
  std::memcpy(memory_->reply, &answer, sizeof answer);
  return {memory_->reply, sizeof answer + reply_bytes_};
}

Answer Machine::dispatch(const Op& op) {
  const bool needs_block = op.slot >= 0 && !op.allocates() && !op.prepares();
  if (needs_block && memory_->slots[op.slot] == nullptr) {
    is_watching_ = false;
    return {.note = Answer::Note::kSkipped};
  }
  if (op.code == Code::kInit) prepare(op);
  std::uint8_t* const pointer = op.allocates() ? nullptr : pointer_of(op);

  if (op.code == Code::kPeek) {
    const std::span<std::uint8_t> bytes = within_heap(pointer, op.size);
    std::ranges::copy(bytes, memory_->reply + sizeof(Answer));
    reply_bytes_ = bytes.size();
  } else if (op.code == Code::kMargins) {
    const auto touched = [](std::uint8_t byte) { return byte != kUntouched; };
    return {std::count_if(pages().data(), heap_.data(), touched) +
            std::ranges::count_if(pages().last(kMargin), touched)};
  } else if (op.code >= Code::kFlip) {
    damage(op, pointer);
  } else if (is_watching_) {
    is_watching_ = false;
    const StoreWatch watch(std::as_writable_bytes(pages()), consider_store, this);
    return call(op, pointer);
  } else {
    return call(op, pointer);
  }
  return {};
}

Answer Machine::call(const Op& op, std::uint8_t* pointer) {
  // A length that no block has gets a buffer that is too short, and had better be refused.
  const std::span buffer(memory_->reply + sizeof(Answer), std::min(op.size, kLargestHeap));
  switch (op.code) {
    case Code::kInit:
      return {api_.init(op.slot == kNull ? nullptr : heap_.data(), op.size)};
    case Code::kMalloc:
      return keep(op.slot, api_.malloc(op.size));
    case Code::kReallocNull:
    case Code::kRealloc:
      if (api_.realloc == nullptr) return {.note = Answer::Note::kUndefined};
      return keep(op.slot, api_.realloc(pointer, op.size));
    case Code::kFree:
      api_.free(pointer);
      return {};
    case Code::kWrite:
      fill_with_data(buffer, op.seed);
      return {api_.write(pointer, op.offset, buffer.data(), op.size)};
    case Code::kRead: {
      constexpr std::uint64_t kFence = 0x0101010101010101U * kUntouched;
      std::memset(buffer.data(), kUntouched, buffer.size() + sizeof kFence);
      const int count = api_.read(pointer, op.offset, buffer.data(), op.size);
      reply_bytes_ = count < 0 ? 0 : buffer.size();
      const bool overran = std::memcmp(buffer.data() + buffer.size(), &kFence, sizeof kFence) != 0;
      return {count, overran ? Answer::Note::kOverran : Answer::Note::kNone};
    }
    default:
      if (api_.stats == nullptr) return {.note = Answer::Note::kUndefined};
      api_.stats();
      return {};
  }
}

// Keeps the heap as it is after one store, each being as likely as any other.
bool Machine::consider_store(void* machine) {
  Machine& self = *static_cast<Machine*>(machine);
  if (self.dice_.between(0, self.stores_++) == 0)
    std::memcpy(self.memory_->image, self.heap_.data(), self.heap_.size());
  return self.stores_ < kMostStoresWatched;
}

void Machine::damage(const Op& op, std::uint8_t* pointer) {
  dice_ = Dice(op.seed, "damage");
  if (op.code == Code::kStorm || op.prepares()) {
    std::memcpy(memory_->image, heap_.data(), heap_.size());
  }
  switch (op.code) {
    case Code::kFlip:
      for (std::uint8_t& byte : within_heap(pointer, 1)) byte ^= 1 << op.offset;
      break;
    case Code::kBurst:
      if (op.slot == kHeap) pointer += dice_.between(0, heap_.size() - op.size);
      for (std::uint8_t& byte : within_heap(pointer, op.size)) byte ^= dice_.between(1, 255);
      break;
    case Code::kStorm:
      for (std::size_t flipped = 0; flipped < op.size;) {
        const std::size_t bit = dice_.between(0, 8 * heap_.size() - 1);
        if (((heap_[bit / 8] ^ memory_->image[bit / 8]) >> bit % 8 & 1) != 0) continue;
        heap_[bit / 8] ^= 1 << bit % 8;
        ++flipped;
      }
      break;
    case Code::kTear:
      tear(op, pointer);
      break;
    case Code::kWatch:
      is_watching_ = true;
      stores_ = 0;
      break;
    case Code::kCut:
      std::copy_n(memory_->image, heap_.size(), heap_.data());
      if (api_.attach != nullptr) api_.attach(heap_.data(), heap_.size());
      break;
    default:
      break;
  }
}

void Machine::tear(const Op& op, const std::uint8_t* payload) {
  std::size_t changed = 0;
  for (std::size_t i = 0; i < heap_.size(); ++i) changed += heap_[i] != memory_->image[i] ? 1 : 0;
  const std::size_t boundary = dice_.between(1, std::max<std::size_t>(changed, 2) - 1);
  for (std::size_t i = 0, rank = 0; i < heap_.size(); ++i) {
    if (heap_[i] == memory_->image[i]) continue;
    const bool in_payload = &heap_[i] >= payload && &heap_[i] < payload + op.size;
    const bool is_early = rank++ < boundary;
    const bool is_lucky = dice_.between(0, changed - 1) < boundary;
    // In the order of Tear.
    const bool lands[] = {is_early,   !is_early,   is_lucky,
                          in_payload, !in_payload, !in_payload || is_lucky};
    if (!lands[op.offset]) heap_[i] = memory_->image[i];
  }
}

}  // namespace buddylab::storm
