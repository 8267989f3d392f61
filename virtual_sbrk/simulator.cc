#include "virtual_sbrk/simulator.h"

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <unistd.h>
#include <valgrind/memcheck.h>

#include <algorithm>
#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace buddylab {
namespace {

constexpr std::size_t kMiB = std::size_t{1} << 20;
constexpr int kPrivate = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;

std::size_t whole_pages(std::size_t bytes) {
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  return (bytes + page - 1) / page * page;
}

std::size_t gap(const std::byte* from, const std::byte* to) {
  return static_cast<std::size_t>(to - from);
}

void allow(std::byte* from, std::byte* to) {
  ASAN_UNPOISON_MEMORY_REGION(from, gap(from, to));
  VALGRIND_MAKE_MEM_UNDEFINED(from, gap(from, to));
}

// Replaces the pages of [from, to) by fresh ones with the given protection. mprotect would do, but
// Valgrind handles it one byte at a time, which is slow for a large heap.
bool remap(std::byte* from, std::byte* to, int protection) {
  const int saved_errno = errno;
  const bool done =
      mmap(from, gap(from, to), protection, kPrivate | MAP_FIXED, -1, 0) != MAP_FAILED;
  errno = saved_errno;
  return done;
}

}  // namespace

// Fills heap[from, to) with non-zero bytes. Each depends only on its offset, so a run can be
// repeated exactly. One period is computed, and the rest is made by doubling what is already
// written.
void write_junk(std::byte* heap, std::size_t from, std::size_t to) {
  constexpr std::size_t kPeriod = 251;
  const std::size_t seeded = std::min(to, from + kPeriod);
  for (std::size_t i = from; i < seeded; ++i) {
    heap[i] = static_cast<std::byte>(1 + (i % kPeriod * 167 + 164) % 255);
  }
  for (std::size_t done = seeded - from; from + done < to; done *= 2) {
    std::memcpy(heap + from + done, heap + from, std::min(done, to - from - done));
  }
}

Simulator::Simulator(const SimulatorOptions& options) : options_(options) {
  const int saved_errno = errno;
  const std::size_t margin = whole_pages(options_.slack);
  options_.capacity = std::min<std::uint64_t>(options_.capacity, std::uint64_t{1} << 46);
  void* const wanted =
      reinterpret_cast<void*>(options_.address == 0 ? 0 : options_.address - margin);
  for (; options_.capacity > 0; options_.capacity /= 2) {
    // The extra page at the end is never made accessible, so a loop that runs off the heap faults.
    mapping_size_ = whole_pages(options_.skew + options_.capacity) + 2 * margin + whole_pages(1);
    void* mapping = mmap(wanted, mapping_size_, PROT_NONE, kPrivate, -1, 0);
    if (mapping == MAP_FAILED) continue;
    committed_ = mapping_ = static_cast<std::byte*>(mapping);
    start_ = mapping_ + margin + options_.skew;
    if (commit(0)) forbid(mapping_, start_);
    break;
  }
  errno = saved_errno;
}

Simulator::~Simulator() {
  if (mapping_ == nullptr) return;
  ASAN_UNPOISON_MEMORY_REGION(mapping_, gap(mapping_, start_));
  ASAN_UNPOISON_MEMORY_REGION(start_ + size_, gap(start_ + size_, committed_));
  munmap(mapping_, mapping_size_);
}

void* Simulator::sbrk(std::int32_t increment) {
  void* const refused = reinterpret_cast<void*>(std::intptr_t{-1});
  std::byte* const old_break = start_ + size_;
  if (increment > 0 && !grow(static_cast<std::size_t>(increment))) {
    ++refusals_;
    return refused;
  }
  if (increment < 0) {
    const auto bytes = static_cast<std::size_t>(-std::int64_t{increment});
    if (bytes > size_) return refused;
    shrink(bytes);
  }
  return old_break;
}

bool Simulator::grow(std::size_t bytes) {
  const std::size_t size = size_ + bytes;
  if (++growths_ == refused_growth_ || size > std::min(limit_, capacity())) return false;
  std::byte* const was_committed = committed_;
  if (!commit(size)) return false;
  // Only the pages that were already accessible need unpoisoning. ASan's shadow memory for fresh
  // pages is clear, and writing to it would make the system allocate it.
  if (!options_.open_slack) allow(start_ + size_, std::min(start_ + size, was_committed));
  if (options_.fill == Fill::kJunk) fill(bytes);
  if (!options_.open_slack) VALGRIND_MAKE_MEM_UNDEFINED(start_ + size_, bytes);
  size_ = size;
  peak_ = std::max(peak_, size);
  return true;
}

void Simulator::shrink(std::size_t bytes) {
  std::byte* const old_break = start_ + size_;
  size_ -= bytes;
  // ASan needs one byte of shadow memory for every eight that are poisoned. So after a large
  // shrink, the pages are made inaccessible instead.
  std::byte* const end = end_of_pages(size_);
  if (gap(end, committed_) > 64 * kMiB) {
    ASAN_UNPOISON_MEMORY_REGION(old_break, gap(old_break, committed_));
    if (remap(end, committed_, PROT_NONE)) committed_ = end;
    forbid(std::min(old_break, committed_), committed_);
  }
  std::byte* const given_back = std::min(old_break, committed_);
  if (options_.fill == Fill::kZero) std::fill(start_ + size_, given_back, std::byte{0});
  forbid(start_ + size_, given_back);
}

// The end of the last page that a heap of `size` bytes and its slack would touch.
std::byte* Simulator::end_of_pages(std::size_t size) const {
  return mapping_ + whole_pages(gap(mapping_, start_) + size + options_.slack);
}

// Makes accessible the pages that a heap of `size` bytes and its slack need.
bool Simulator::commit(std::size_t size) {
  if (start_ + size + options_.slack <= committed_) return true;
  std::byte* const end = end_of_pages(size);
  if (!remap(committed_, end, PROT_READ | PROT_WRITE)) return false;
  forbid(std::max(committed_, start_ + size), end);
  committed_ = end;
  return true;
}

// Writes junk into the `bytes` bytes above the break. Filling all of a large growth would bring
// every page into memory, so only its two ends are filled.
void Simulator::fill(std::size_t bytes) {
  const std::size_t end = size_ + bytes;
  if (bytes <= 16 * kMiB) return write_junk(start_, size_, end);
  write_junk(start_, size_, size_ + kMiB);
  write_junk(start_, end - kMiB, end);
}

// Tells ASan and Valgrind that [from, to) must not be touched. allow() undoes it.
void Simulator::forbid(std::byte* from, std::byte* to) const {
  ASAN_POISON_MEMORY_REGION(from, gap(from, to));
  if (options_.open_slack) {
    VALGRIND_MAKE_MEM_UNDEFINED(from, gap(from, to));
  } else {
    VALGRIND_MAKE_MEM_NOACCESS(from, gap(from, to));
  }
}

}  // namespace buddylab
