#include "tools/engines/rover/storm/executor.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <iterator>

#include "tools/engines/rover/storm/stores.h"

namespace buddylab::storm {
namespace {

// The heap is mapped at a fixed address so that runs are repeatable. Allocators store addresses in
// their heaps, so the effect of a flipped bit depends on where the heap is.
constexpr std::uintptr_t kAddress = 0x2000'0000'0000;
constexpr std::size_t kPage = 1 << 16;  // A multiple of any page size.
constexpr std::size_t kMargin = 4112;
static_assert((kAddress + kPage + kMargin) % 80 == 0, "a heap with no skew is aligned every way");
constexpr std::uint8_t kUntouched = 0xc3;
constexpr std::size_t kMostStoresWatched = 2048;  // Each costs two signals.

}  // namespace

// All of the executor's memory. The guard pages are inaccessible, so an access that runs off the
// heap crashes before it reaches anything that the executor relies on.
struct Executor::Memory {
  std::uint8_t guard_below[kPage];
  std::uint8_t pages[kLargestHeap + kPage];  // The heap and its margins.
  std::uint8_t guard_above[kPage];
  std::uint8_t* slots[kSlots];
  std::uint8_t saved_heap[kLargestHeap];
  std::uint8_t reply[sizeof(Answer) + kLargestHeap + kMargin];
};

Executor::Executor(const MmFunctions& api) : api_(api) {
  void* const mapping = mmap(reinterpret_cast<void*>(kAddress), sizeof(Memory),
                             PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) std::abort();
  memory_ = static_cast<Memory*>(mapping);
  mprotect(memory_->guard_below, kPage, PROT_NONE);
  mprotect(memory_->guard_above, kPage, PROT_NONE);
}

Executor::~Executor() { munmap(memory_, sizeof(Memory)); }

std::span<std::uint8_t> Executor::pages() const {
  return {memory_->pages,
          std::min(heap_.data() + heap_.size() + kMargin, std::end(memory_->pages))};
}

std::span<std::uint8_t> Executor::within_heap(const std::uint8_t* from, std::size_t size) const {
  const std::size_t offset =
      reinterpret_cast<std::uintptr_t>(from) - reinterpret_cast<std::uintptr_t>(heap_.data());
  if (offset >= heap_.size()) return {};
  return heap_.subspan(offset, std::min(size, heap_.size() - offset));
}

std::uint8_t* Executor::pointer_of(const Action& action) const {
  if (action.slot == kNullSlot) return nullptr;
  if (action.slot == kOutsideSlot) return memory_->guard_above + kPage / 2;
  return (action.slot == kHeapSlot ? heap_.data() : memory_->slots[action.slot]) + action.shift;
}

Answer Executor::record_block(Slot slot, void* block) {
  if (block == nullptr) return {.note = Answer::Note::kNoBlock};
  memory_->slots[slot] = static_cast<std::uint8_t*>(block);
  return {static_cast<std::int64_t>(reinterpret_cast<std::uintptr_t>(block) -
                                    reinterpret_cast<std::uintptr_t>(heap_.data()))};
}

std::uintptr_t Executor::heap_address(const Action& init) {
  const auto guard = static_cast<Guard>(init.offset);
  return kAddress + kPage +
         (guard == Guard::kBefore  ? 0
          : guard == Guard::kAfter ? sizeof(Memory::pages) - init.size
                                   : kMargin + init.shift);
}

void Executor::prepare_heap(const Action& action) {
  heap_ = {memory_->pages + (heap_address(action) - kAddress - kPage), action.size};
  std::memset(pages().data(), kUntouched, pages().size());
  fill_with_data(heap_.first(std::min(kPatternBytes, heap_.size())), action.seed);
  for (std::size_t done = kPatternBytes; done < heap_.size(); done *= 2) {
    std::memcpy(&heap_[done], heap_.data(), std::min(done, heap_.size() - done));
  }
  std::ranges::fill(memory_->slots, nullptr);
  std::ranges::fill(stuck_, StuckBytes{});
}

std::span<const std::uint8_t> Executor::perform(const Action& action) {
  reply_bytes_ = 0;
  const Answer answer = dispatch(action);
  for (const StuckBytes& stuck : stuck_) std::ranges::fill(stuck.bytes, stuck.value);
  std::memcpy(memory_->reply, &answer, sizeof answer);
  return {memory_->reply, sizeof answer + reply_bytes_};
}

Answer Executor::dispatch(const Action& action) {
  const bool needs_block = action.slot >= 0 && !action.allocates() && !action.prepares();
  if (needs_block && memory_->slots[action.slot] == nullptr) {
    is_watching_ = false;
    return {.note = Answer::Note::kSkipped};
  }
  if (action.kind == ActionKind::kInit) prepare_heap(action);
  std::uint8_t* const pointer = action.allocates() ? nullptr : pointer_of(action);

  if (action.kind == ActionKind::kPeek) {
    const std::span<std::uint8_t> bytes = within_heap(pointer, action.size);
    std::ranges::copy(bytes, memory_->reply + sizeof(Answer));
    reply_bytes_ = bytes.size();
  } else if (action.kind == ActionKind::kMargins) {
    const auto touched = [](std::uint8_t byte) { return byte != kUntouched; };
    return {std::count_if(pages().data(), heap_.data(), touched) +
            std::count_if(heap_.data() + heap_.size(), pages().data() + pages().size(), touched)};
  } else if (action.kind >= ActionKind::kFlip) {
    damage(action, pointer);
  } else if (is_watching_) {
    is_watching_ = false;
    const StoreWatch watch(std::as_writable_bytes(pages()), consider_store, this);
    return call(action, pointer);
  } else {
    return call(action, pointer);
  }
  return {};
}

Answer Executor::call(const Action& action, std::uint8_t* pointer) {
  // A script may pass a length that is larger than any heap, to see that it is refused. The buffer
  // is then shorter than that length, so an allocator that does not refuse it overruns the buffer.
  const std::span buffer(memory_->reply + sizeof(Answer), std::min(action.size, kLargestHeap));
  switch (action.kind) {
    case ActionKind::kInit:
      return {api_.init(action.slot == kNullSlot ? nullptr : heap_.data(), action.size)};
    case ActionKind::kMalloc:
      return record_block(action.slot, api_.malloc(action.size));
    case ActionKind::kReallocNull:
    case ActionKind::kRealloc:
      if (api_.realloc == nullptr) return {.note = Answer::Note::kUndefined};
      return record_block(action.slot, api_.realloc(pointer, action.size));
    case ActionKind::kFree:
      api_.free(pointer);
      return {};
    case ActionKind::kWrite:
      fill_with_data(buffer, action.seed);
      return {api_.write(pointer, action.offset, buffer.data(), action.size)};
    case ActionKind::kRead: {
      constexpr std::uint64_t kFence = 0x0101010101010101U * kUntouched;
      std::memset(buffer.data(), kUntouched, buffer.size() + sizeof kFence);
      const int count = api_.read(pointer, action.offset, buffer.data(), action.size);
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

// Called after each store of a watched call. It saves the heap after the nth store with probability
// 1/n (reservoir sampling), so every watched store is equally likely to be the one that is kept.
// A watch that awaits a change keeps the store that makes it instead. Returns whether to go on
// watching.
bool Executor::consider_store(void* executor) {
  Executor& self = *static_cast<Executor*>(executor);
  if (!self.awaited_.empty()) {
    const std::uint8_t* const before =
        self.memory_->saved_heap + (self.awaited_.data() - self.heap_.data());
    if (std::equal(self.awaited_.begin(), self.awaited_.end(), before))
      return ++self.stores_ < kMostStoresWatched;
    std::memcpy(self.memory_->saved_heap, self.heap_.data(), self.heap_.size());
    return false;
  }
  if (self.rng_.between(0, self.stores_++) == 0)
    std::memcpy(self.memory_->saved_heap, self.heap_.data(), self.heap_.size());
  return self.stores_ < kMostStoresWatched;
}

void Executor::damage(const Action& action, std::uint8_t* pointer) {
  rng_ = Rng(action.seed, "damage");
  if (action.kind == ActionKind::kStorm || action.prepares()) {
    std::memcpy(memory_->saved_heap, heap_.data(), heap_.size());
  }
  switch (action.kind) {
    case ActionKind::kFlip:
      for (std::uint8_t& byte : within_heap(pointer, 1)) byte ^= 1 << action.offset;
      break;
    case ActionKind::kBurst:
      if (action.slot == kHeapSlot) pointer += rng_.between(0, heap_.size() - action.size);
      for (std::uint8_t& byte : within_heap(pointer, action.size)) byte ^= rng_.between(1, 255);
      break;
    case ActionKind::kStorm:
      for (std::size_t flipped = 0; flipped < action.size;) {
        const std::size_t bit = rng_.between(0, 8 * heap_.size() - 1);
        if (((heap_[bit / 8] ^ memory_->saved_heap[bit / 8]) >> bit % 8 & 1) != 0) continue;
        heap_[bit / 8] ^= 1 << bit % 8;
        ++flipped;
      }
      break;
    case ActionKind::kWipe:
      std::ranges::fill(within_heap(pointer, action.size), action.offset);
      break;
    case ActionKind::kStick:
      stuck_[1] = stuck_[0];
      stuck_[0] = {within_heap(pointer, action.size), static_cast<std::uint8_t>(action.offset)};
      break;
    case ActionKind::kTear:
      tear(action, pointer);
      break;
    case ActionKind::kWatch:
      is_watching_ = true;
      awaited_ = within_heap(pointer, action.size);
      stores_ = 0;
      break;
    case ActionKind::kCut:
      std::copy_n(memory_->saved_heap, heap_.size(), heap_.data());
      if (api_.attach != nullptr) api_.attach(heap_.data(), heap_.size());
      break;
    default:
      break;
  }
}

void Executor::tear(const Action& action, const std::uint8_t* payload) {
  std::size_t changed = 0;
  for (std::size_t i = 0; i < heap_.size(); ++i)
    changed += heap_[i] != memory_->saved_heap[i] ? 1 : 0;
  const std::size_t boundary = rng_.between(1, std::max<std::size_t>(changed, 2) - 1);
  for (std::size_t i = 0, rank = 0; i < heap_.size(); ++i) {
    if (heap_[i] == memory_->saved_heap[i]) continue;
    const bool in_payload = &heap_[i] >= payload && &heap_[i] < payload + action.size;
    const bool is_early = rank++ < boundary;
    const bool is_chosen = rng_.between(0, changed - 1) < boundary;
    // Whether this byte keeps its new value, for each Tear in the order of the enumerators.
    const bool lands[] = {is_early,   !is_early,   is_chosen,
                          in_payload, !in_payload, !in_payload || is_chosen};
    if (!lands[action.offset]) heap_[i] = memory_->saved_heap[i];
  }
}

}  // namespace buddylab::storm
