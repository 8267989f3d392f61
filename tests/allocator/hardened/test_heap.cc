#include "tests/allocator/hardened/test_heap.h"

#include <sys/mman.h>
#include <unistd.h>
#include <valgrind/valgrind.h>

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/heap.h"

namespace buddylab::hardened::testing {
namespace {

std::size_t page() { return static_cast<std::size_t>(sysconf(_SC_PAGESIZE)); }

std::span<std::byte> map_pages(std::size_t size) {
  size = divide_up(size, page()) * page();
  void* all = mmap(nullptr, size + 2 * page(), PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  std::byte* open = static_cast<std::byte*>(all) + page();
  if (mprotect(open, size, PROT_READ | PROT_WRITE) != 0) throw std::runtime_error("no memory");
  return {open, size};
}

}  // namespace

std::size_t scaled(std::size_t count) { return RUNNING_ON_VALGRIND ? divide_up(count, 30) : count; }

TestHeap::TestHeap(std::size_t size, Style style, Crc crc)
    : pages(map_pages(size)),
      memory(pages.last(size)),
      layout(size, stride_of(style)),
      arena(memory.data(), size, style, crc) {
  for (std::size_t i = 0; i < size; ++i)
    memory[i] = static_cast<std::byte>("\xde\xad\xbe\xef\x99"[i % 5]);
  if (!arena.format()) throw std::runtime_error("the heap is too small");
}

TestHeap::~TestHeap() { munmap(pages.data() - page(), pages.size() + 2 * page()); }

Bytes TestHeap::random_bytes(std::size_t size) {
  Bytes bytes(size);
  for (std::byte& byte : bytes) byte = static_cast<std::byte>(random());
  return bytes;
}

std::byte* TestHeap::add(std::size_t size) {
  auto* pointer = static_cast<std::byte*>(arena.allocate(size));
  if (pointer == nullptr) return nullptr;
  written.push_back({pointer, random_bytes(size)});
  arena.write(pointer, 0, written.back().data.data(), size);
  return pointer;
}

void TestHeap::remove(std::size_t index) {
  arena.release(written.at(index).pointer);
  written.erase(written.begin() + static_cast<std::ptrdiff_t>(index));
}

std::optional<Bytes> TestHeap::read(const std::byte* pointer) const {
  Bytes data(arena.size_of(pointer));
  if (!arena.read(pointer, 0, data.data(), data.size())) return std::nullopt;
  return data;
}

bool TestHeap::all_intact() const {
  return std::ranges::all_of(
      written, [&](const WrittenBlock& each) { return read(each.pointer) == each.data; });
}

std::vector<Block> TestHeap::blocks() const {
  std::vector<Block> all;
  arena.walk([&](const Block& block) { all.push_back(block); });
  return all;
}

void TestHeap::corrupt(std::byte* from, std::size_t bytes) {
  for (std::size_t i = 0; i < bytes; ++i) from[i] ^= static_cast<std::byte>(1 + random() % 255);
}

void TestHeap::restore(const Bytes& image) const {
  std::memcpy(memory.data(), image.data(), image.size());
}

bool TestHeap::matches(const Bytes& image) const {
  const std::size_t from = layout.header().first + kRecordBytes<Header>;
  return std::memcmp(memory.data(), image.data(), layout.header().first) == 0 &&
         std::memcmp(&memory[from], &image[from], layout.header().second - from) == 0;
}

}  // namespace buddylab::hardened::testing
