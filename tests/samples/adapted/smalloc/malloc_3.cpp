// A malloc of 32 buddy roots, with a list of the free blocks of each size in address order.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "smalloc.h"

namespace {

constexpr int kOrders = 11;
constexpr size_t kSmallest = 128;
constexpr size_t kRoot = kSmallest << (kOrders - 1);
constexpr size_t kHeap = 32 * kRoot;
constexpr size_t kLargestRequest = 100'000'000;

struct Header {
  size_t size;  // Of the whole block. That of a mapped block is over kRoot.
  bool is_free;
  Header* next;
};

Header* free_lists[kOrders];
size_t free_blocks, free_bytes;  // The bytes of both include the headers.
size_t used_blocks, used_bytes;

Header*& list_of(size_t size) {
  int order = 0;
  while (kSmallest << order < size) ++order;
  return free_lists[order];
}

Header* buddy_of(Header* block) {
  return reinterpret_cast<Header*>(reinterpret_cast<uintptr_t>(block) ^ block->size);
}

void add_free(Header* block, size_t size) {
  Header** link = &list_of(size);
  while (*link != nullptr && *link < block) link = &(*link)->next;
  *block = {size, true, *link};
  *link = block;
  ++free_blocks;
  free_bytes += size;
}

void remove_free(Header* block) {
  Header** link = &list_of(block->size);
  while (*link != block) link = &(*link)->next;
  *link = block->next;
  block->is_free = false;
  --free_blocks;
  free_bytes -= block->size;
}

void take_heap() {
  const size_t gap = -reinterpret_cast<uintptr_t>(sbrk(0)) % kHeap;
  void* const start = sbrk(static_cast<intptr_t>(gap + kHeap));
  if (start == reinterpret_cast<void*>(-1)) return;
  for (size_t offset = 0; offset < kHeap; offset += kRoot)
    add_free(reinterpret_cast<Header*>(static_cast<char*>(start) + gap + offset), kRoot);
}

Header* map_block(size_t size) {
  void* const start =
      mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return nullptr;
  *static_cast<Header*>(start) = {size, false, nullptr};
  return static_cast<Header*>(start);
}

Header* split_block(size_t size) {
  size_t found = kSmallest;
  while (found <= kRoot && (found < size || list_of(found) == nullptr)) found *= 2;
  if (found > kRoot) return nullptr;
  Header* const block = list_of(found);
  remove_free(block);
  while (block->size / 2 >= std::max(size, kSmallest)) {
    block->size /= 2;
    add_free(buddy_of(block), block->size);
  }
  return block;
}

}  // namespace

void* smalloc(size_t size) {
  if (free_blocks + used_blocks == 0) take_heap();
  if (size == 0 || size > kLargestRequest) return nullptr;
  const size_t whole = size + sizeof(Header);
  Header* const block = whole > kRoot ? map_block(whole) : split_block(whole);
  if (block == nullptr) return nullptr;
  ++used_blocks;
  used_bytes += block->size;
  return block + 1;
}

void* scalloc(size_t count, size_t size) {
  void* const block = size > 0 && count <= kLargestRequest / size ? smalloc(count * size) : nullptr;
  return block != nullptr ? std::memset(block, 0, count * size) : nullptr;
}

void sfree(void* block) {
  if (block == nullptr) return;
  Header* header = static_cast<Header*>(block) - 1;
  --used_blocks;
  used_bytes -= header->size;
  if (header->size > kRoot) {
    munmap(header, header->size);
    return;
  }
  while (header->size < kRoot) {
    Header* const buddy = buddy_of(header);
    if (!buddy->is_free || buddy->size != header->size) break;
    remove_free(buddy);
    header = std::min(header, buddy);
    header->size *= 2;
  }
  add_free(header, header->size);
}

void* srealloc(void* block, size_t size) {
  if (block == nullptr || size == 0) return smalloc(size);
  const Header* const header = static_cast<Header*>(block) - 1;
  const size_t room = header->size - sizeof(Header);
  if (size == room || (size < room && header->size <= kRoot)) return block;
  void* const moved = smalloc(size);
  if (moved == nullptr) return nullptr;
  std::memcpy(moved, block, std::min(size, room));
  sfree(block);
  return moved;
}

size_t _num_free_blocks() { return free_blocks; }
size_t _num_free_bytes() { return free_bytes - free_blocks * sizeof(Header); }
size_t _num_allocated_blocks() { return free_blocks + used_blocks; }
size_t _num_allocated_bytes() { return free_bytes + used_bytes - _num_meta_data_bytes(); }
size_t _num_meta_data_bytes() { return _num_allocated_blocks() * sizeof(Header); }
size_t _size_meta_data() { return sizeof(Header); }
