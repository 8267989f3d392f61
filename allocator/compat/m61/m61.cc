#include "allocator/compat/m61/m61.hh"

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "allocator/debug/heap.h"
#include "allocator/debug/report.h"
#include "virtual_sbrk/simulator.h"

namespace {

using buddylab::Simulator;
using Heap = buddylab::debug::OverBuddy;

constexpr std::uint8_t kArenaOrder = 28;
constexpr std::uint8_t kSmallestOrder = 6;

void* heapstart = nullptr;

void* make_heap() {
  // The simulator is built in raw storage so that its destructor never runs. Its memory then stays
  // mapped while static destructors free their blocks. The object itself is needed only here,
  // because this heap calls virtual_sbrk only in init.
  alignas(Simulator) std::byte storage[sizeof(Simulator)];
  auto* const simulator = new (storage) Simulator({.capacity = std::size_t{2} << kArenaOrder});
  const Simulator::Use use(*simulator);
  Heap::init(simulator->start(), kArenaOrder, kSmallestOrder);
  if (simulator->size() >> kArenaOrder == 0) {
    std::fputs("m61: the system refused the address space for a 256 MiB heap\n", stderr);
    std::abort();
  }
  return simulator->start();
}

Heap heap() {
  if (heapstart == nullptr) heapstart = make_heap();
  return Heap(heapstart);
}

void abort_on_bug() {
  if (heap().statistics().bugs == 0) return;
  std::fflush(stdout);
  std::abort();
}

void* checked(void* result) {
  abort_on_bug();
  return result;
}

// Empties the quarantine at exit, so that a write after free is reported even if its block was
// still waiting there.
[[gnu::destructor]] void inspect_at_exit() {
  if (heapstart == nullptr) return;
  heap().drain();
  abort_on_bug();
}

}  // namespace

void* m61_malloc(size_t size, const char* file, int line) {
  return checked(heap().allocate(size, {file, line}));
}

void m61_free(void* ptr, const char* file, int line) {
  if (ptr == nullptr) return;
  heap().release(ptr, {file, line});
  abort_on_bug();
}

void* m61_calloc(size_t count, size_t size, const char* file, int line) {
  return checked(heap().allocate_zeroed(count, size, {file, line}));
}

void* m61_realloc(void* ptr, size_t size, const char* file, int line) {
  if (ptr == nullptr) return m61_malloc(size, file, line);
  if (size != 0) return checked(heap().reallocate(ptr, size, {file, line}));
  m61_free(ptr, file, line);
  return nullptr;
}

m61_statistics m61_get_statistics() {
  const buddylab::debug::Statistics now = heap().statistics();
  return {now.nactive, now.active_size, now.ntotal,   now.total_size,
          now.nfail,   now.fail_size,   now.heap_min, now.heap_max};
}

void m61_print_statistics() { heap().statistics().print(stdout); }

void m61_print_leak_report() { heap().print_leaks(stdout); }
