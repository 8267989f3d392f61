#include "allocator/compat/preload/process_heap.h"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <mutex>
#include <new>

#include "allocator/break.h"
#include "allocator/compat/preload/system.h"
#include "allocator/compat/preload/variants.h"
#include "allocator/sparse_set.h"
#include "allocator/variant.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab::preload {
namespace {

constexpr unsigned kLeastOrder = 16;
constexpr unsigned kDefaultOrder = 36;
constexpr unsigned kMostOrder = 39;
// From this size up, a block's pages go back to the system when it is freed or must be zeroed.
constexpr std::size_t kLargeBlock = std::size_t{4} << 20;

ProcessHeap* the_heap = nullptr;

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

// The address space to reserve for an arena of 2^order bytes. The extra eighth and the extra MiB
// are more than any variant's bookkeeping needs.
std::size_t space_for(unsigned order) { return (std::size_t{9} << order) / 8 + (1 << 20); }

// The address of a shifted pointer's block is stored in the bytes just before the pointer.
void*& link_before(void* pointer) { return static_cast<void**>(pointer)[-1]; }

}  // namespace

ProcessHeap& ProcessHeap::get() { return the_heap != nullptr ? *the_heap : start(); }

ProcessHeap::ProcessHeap(const Variant& variant, std::size_t space)
    : variant_(variant),
      space_(space),
      shifted_(this + 1, space / kAlignment),
      heap_(reinterpret_cast<std::byte*>(
          align_up(address_of(this + 1) + SparseSet::bytes(space / kAlignment), page_size()))),
      break_(heap_) {
  shifted_.clear();
}

ProcessHeap& ProcessHeap::start() {
  const char* const name = setting("BUDDYLAB_VARIANT");
  const Variant& variant = variant_or_exit(name != nullptr ? name : "buddy");
  // Where address space is limited, a smaller arena is better than none.
  unsigned order = wanted_order();
  void* space = reserve(space_for(order));
  while (space == nullptr && order > kLeastOrder) space = reserve(space_for(--order));
  if (space == nullptr) refuse_to_start("buddylab: the system refused address space for a heap\n");

  ProcessHeap& self = *(the_heap = new (space) ProcessHeap(variant, space_for(order)));
  variant.functions.init(self.heap_, static_cast<std::uint8_t>(order),
                         std::countr_zero(kAlignment));
  if (const char* const path = setting("BUDDYLAB_RECORD")) self.recorder_.open(path, order);
  if (const char* const leaks = setting("BUDDYLAB_LEAKS"); leaks && std::strcmp(leaks, "0") != 0) {
    if (!is_debugging(variant)) {
      refuse_to_start("buddylab: BUDDYLAB_LEAKS needs BUDDYLAB_VARIANT=debug\n");
    }
    // Many programs close standard error before they exit, so the leak report needs its own copy.
    self.leak_fd_ = private_copy(STDERR_FILENO);
  }
  // The lock is held across fork, so that the child cannot inherit a heap that another thread was
  // half way through changing. The child stops recording, so that two processes do not write one
  // trace.
  pthread_atfork([] { the_heap->lock_.lock(); }, [] { the_heap->lock_.unlock(); },
                 [] {
                   the_heap->recorder_.close();
                   the_heap->lock_.unlock();
                 });
  return self;
}

void* ProcessHeap::allocate(std::size_t size, std::size_t alignment, const void* caller) {
  if (size > space_ || alignment > space_) return nullptr;
  if (alignment > kAlignment) size += alignment - kAlignment;
  const std::lock_guard held(lock_);
  void* const block = variant_.allocate(heap_, size, caller);
  if (block == nullptr) return nullptr;
  recorder_.allocated(block, size);
  void* const pointer = reinterpret_cast<void*>(align_up(address_of(block), alignment));
  if (pointer != block) {
    link_before(pointer) = block;
    shifted_.insert(index(pointer));
  }
  return pointer;
}

void* ProcessHeap::allocate_zeroed(std::size_t size, const void* caller) {
  void* const block = allocate(size, kAlignment, caller);
  if (block == nullptr) return nullptr;
  if (size < kLargeBlock) return std::memset(block, 0, size);
  discard(block, size);
  return block;
}

void* ProcessHeap::reallocate(void* pointer, std::size_t size, const void* caller) {
  const std::lock_guard held(lock_);
  // The variant would copy from the start of the block, so a shifted pointer is moved here instead.
  if (block_of(pointer) != pointer) {
    void* const moved = allocate(size, kAlignment, caller);
    if (moved == nullptr) return nullptr;
    std::memcpy(moved, pointer, std::min(size, usable_size(pointer)));
    release(pointer, caller);
    return moved;
  }
  void* const moved = variant_.reallocate(heap_, pointer, size, caller);
  if (moved != nullptr) {
    recorder_.reallocated(pointer, moved, size);
  } else if (variant_.usable_size(heap_, pointer) == 0) {
    report_bad_pointer("realloc", pointer);
  }
  return moved;
}

void ProcessHeap::release(void* pointer, const void* caller) {
  const std::lock_guard held(lock_);
  void* const block = block_of(pointer);
  if (const std::size_t size = variant_.usable_size(heap_, block); size >= kLargeBlock) {
    discard(block, size);
  }
  if (!variant_.release(heap_, block, caller)) return report_bad_pointer("free", pointer);
  if (block != pointer) shifted_.erase(index(pointer));
  recorder_.released(block);
}

std::size_t ProcessHeap::usable_size(void* pointer) {
  const std::lock_guard held(lock_);
  void* const block = block_of(pointer);
  const std::size_t size = variant_.usable_size(heap_, block);
  return size - std::min(size, address_of(pointer) - address_of(block));
}

void* ProcessHeap::sbrk(std::int32_t increment) {
  const std::ptrdiff_t room = reinterpret_cast<std::byte*>(this) + space_ - break_;
  if (increment > room || increment < heap_ - break_) return reinterpret_cast<void*>(-1);
  break_ += increment;
  return break_ - increment;
}

void ProcessHeap::at_exit() {
  const std::lock_guard held(lock_);
  if (is_debugging(variant_)) report_at_exit(heap_, leak_fd_);
}

std::uint64_t ProcessHeap::index(const void* pointer) const {
  return (address_of(pointer) - address_of(this)) / kAlignment;
}

void* ProcessHeap::block_of(void* pointer) const {
  const bool shifted = address_of(pointer) % kAlignment == 0 &&
                       index(pointer) < space_ / kAlignment && shifted_.contains(index(pointer));
  return shifted ? link_before(pointer) : pointer;
}

void ProcessHeap::report_bad_pointer(const char* function, const void* pointer) const {
  if (is_debugging(variant_)) return;  // That variant has already printed a fuller report.
  print(STDERR_FILENO, "buddylab: %s(%p) ignored: not a live block\n", function, pointer);
}

}  // namespace buddylab::preload

void* virtual_sbrk(int32_t increment) {
  return buddylab::preload::ProcessHeap::get().sbrk(increment);
}
