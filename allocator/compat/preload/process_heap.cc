#include "allocator/compat/preload/process_heap.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstring>
#include <mutex>
#include <new>

#include "allocator/compat/preload/mapping.h"
#include "allocator/compat/preload/part.h"
#include "allocator/compat/preload/space.h"
#include "allocator/compat/preload/system.h"
#include "allocator/compat/preload/variants.h"
#include "allocator/contents.h"
#include "allocator/variant.h"

namespace buddylab::preload {
namespace {

constexpr unsigned kLeastOrder = 16;
constexpr unsigned kDefaultOrder = 36;
constexpr unsigned kMostOrder = 39;
// Sizes above this are refused at once, so that no sum of them can overflow.
constexpr std::size_t kMostBytes = std::size_t{1} << kMostOrder;
// A block smaller than this is cheap to move, so it is resized by the variant's own rule.
constexpr std::size_t kSmallBlock = 1024;

alignas(ProcessHeap) std::byte storage[sizeof(ProcessHeap)];
ProcessHeap* the_heap = nullptr;

// While leaks are to be listed, each block ends with one of these. The debugging variant needs
// none, since it keeps the same facts itself.
struct LeakNote {
  void* pointer;
  std::size_t size;
  const void* caller;
};

unsigned wanted_order() {
  const char* const text = setting("BUDDYLAB_ARENA");
  if (text == nullptr) return kDefaultOrder;
  unsigned order = 0;
  const char* const end = text + std::strlen(text);
  if (std::from_chars(text, end, order).ptr != end || order < kLeastOrder || order > kMostOrder) {
    refuse_to_start(
        "buddylab: BUDDYLAB_ARENA is '%.100s', but must be N, from %u to %u, for 2^N bytes\n", text,
        kLeastOrder, kMostOrder);
  }
  return order;
}

}  // namespace

ProcessHeap& ProcessHeap::get() { return the_heap != nullptr ? *the_heap : start(); }

ProcessHeap::ProcessHeap(const Variant& variant, unsigned order)
    : is_debugging_(is_debugging(variant)), space_(variant, order) {}

ProcessHeap& ProcessHeap::start() {
  const char* const name = setting("BUDDYLAB_VARIANT");
  const Variant& variant = variant_or_exit(name != nullptr ? name : "buddy");
  const unsigned order = wanted_order();
  ProcessHeap& self = *(the_heap = new (storage) ProcessHeap(variant, order));
  if (const char* const leaks = setting("BUDDYLAB_LEAKS"); leaks && std::strcmp(leaks, "0") != 0) {
    // Many programs close standard error before they exit, so the leak report needs its own copy.
    self.leak_fd_ = private_copy(STDERR_FILENO);
    if (!self.is_debugging_) self.note_bytes_ = sizeof(LeakNote);
  }
  if (const char* const path = setting("BUDDYLAB_RECORD")) self.recorder_.open(path, order);
  // The lock is held across fork, so that the child cannot inherit a heap that another thread was
  // half way through changing. The child stops recording, so that two processes do not write one
  // trace.
  pthread_atfork([] { the_heap->lock_.lock(); }, [] { the_heap->lock_.unlock(); },
                 [] {
                   the_heap->recorder_.close();
                   the_heap->lock_.forget_waiters();
                   the_heap->lock_.unlock();
                 });
  return self;
}

void* ProcessHeap::allocate(std::size_t size, std::size_t alignment, const void* caller) {
  if (size > kMostBytes || alignment > kMostBytes) return nullptr;
  alignment = std::max(alignment, kAlignment);
  const std::lock_guard held(lock_);
  void* const pointer = space_.allocate(size + note_bytes_, alignment, caller);
  if (pointer == nullptr) return nullptr;
  write_note(pointer, size, caller);
  recorder_.allocated(pointer, size + alignment - kAlignment);
  return pointer;
}

void* ProcessHeap::allocate_zeroed(std::size_t size, const void* caller) {
  void* const block = allocate(size, kAlignment, caller);
  if (block != nullptr) zero(block, size);
  return block;
}

void* ProcessHeap::reallocate(void* pointer, std::size_t size, const void* caller) {
  const std::lock_guard held(lock_);
  void* const moved = resize(pointer, std::min(size, 2 * kMostBytes) + note_bytes_, caller);
  if (moved != nullptr) {
    write_note(moved, size, caller);
    recorder_.reallocated(pointer, moved, size);
  } else if (space_.usable_size(pointer) == 0) {
    report_bad_pointer("realloc", pointer);
  }
  return moved;
}

// A variant's own realloc may move a block at every call, which makes a growing buffer quadratic.
// So a block that is not small stays where it is for as long as it is large enough, and not far too
// large. The debugging variant has a rule of its own for that.
void* ProcessHeap::resize(void* pointer, std::size_t size, const void* caller) {
  const std::size_t usable = space_.usable_size(pointer);
  if (is_debugging_ && space_.is_overrun(pointer))
    return space_.reallocate(pointer, size, caller);  // It reports that.
  const bool is_plain = space_.is_plain(pointer);
  const bool is_right_size =
      size <= usable && size > usable / 4 && (is_plain || !space_.is_huge(size));
  if (!is_debugging_ && usable >= kSmallBlock && is_right_size) return pointer;

  // There are two ways to resize: move(), and the space's own. That one needs no room for both
  // blocks at once, and for a mapping no copy. But it gives no spare room, and cannot leave a part.
  const bool moves_first = is_plain && usable != 0 &&
                           (space_.is_huge(size) || (!is_debugging_ && usable >= kSmallBlock));
  if (moves_first) {
    void* const moved = move(pointer, usable, size, caller);
    return moved != nullptr ? moved : space_.reallocate(pointer, size, caller);
  }
  void* const resized = space_.reallocate(pointer, size, caller);
  const bool may_fit_elsewhere =
      resized == nullptr && usable != 0 && (!is_plain || space_.is_divided());
  return may_fit_elsewhere ? move(pointer, usable, size, caller) : resized;
}

// A block that grows gets half as much again as it had, so all of its moves together copy at most
// three times its final size. Under the debugging variant, spare bytes would hide an overrun.
void* ProcessHeap::move(void* pointer, std::size_t usable, std::size_t size, const void* caller) {
  const std::size_t roomy = usable + usable / 2;
  const bool wants_more = !is_debugging_ && usable < size && size < roomy;
  void* moved = wants_more ? space_.allocate(roomy, kAlignment, caller) : nullptr;
  if (moved == nullptr) moved = space_.allocate(size, kAlignment, caller);
  if (moved == nullptr) return nullptr;
  // Both blocks are this thread's, so the others need not wait for the copy.
  lock_.unlock();
  move_sparsely(moved, pointer, std::min(size, usable));
  lock_.lock();
  space_.release(pointer, caller);
  return moved;
}

void ProcessHeap::release(void* pointer, const void* caller) {
  const std::lock_guard held(lock_);
  if (!space_.release(pointer, caller)) return report_bad_pointer("free", pointer);
  recorder_.released(pointer);
}

std::size_t ProcessHeap::usable_size(void* pointer) {
  const std::lock_guard held(lock_);
  return std::max(space_.usable_size(pointer), note_bytes_) - note_bytes_;
}

void ProcessHeap::write_note(void* pointer, std::size_t size, const void* caller) {
  if (note_bytes_ == 0) return;
  const LeakNote note{pointer, size, caller};
  std::memcpy(static_cast<std::byte*>(pointer) + usable_size(pointer), &note, sizeof note);
}

void ProcessHeap::at_exit() {
  const std::lock_guard held(lock_);
  const auto list = [this](std::byte* block, std::size_t size, const void* caller = nullptr) {
    LeakNote note{block, size, caller};
    if (note_bytes_ != 0) std::memcpy(&note, block + size - sizeof note, sizeof note);
    if (leak_fd_ != -1) print_leak(leak_fd_, note.pointer, note.size, note.caller);
  };
  for (const Part* const part : space_.parts()) {
    if (is_debugging_) report_at_end(part->heapstart(), leak_fd_);
    if (note_bytes_ != 0) part->for_each_block(list);
  }
  for (const Mapping& mapping : space_.mappings())
    list(mapping.pointer(), mapping.usable_size(), mapping.caller());
}

void ProcessHeap::report_bad_pointer(const char* function, const void* pointer) const {
  if (is_debugging_) return;  // That variant has already printed a fuller report.
  print(STDERR_FILENO, "buddylab: %s(%p) ignored: not a live block\n", function, pointer);
}

}  // namespace buddylab::preload
