#include "BuddyAllocator.h"

BuddyAllocator::BuddyAllocator(int basic_block_size, int total_size)
    : basic_block_size_(basic_block_size), total_size_(total_size), memory_(new char[total_size]) {
  for (int size = basic_block_size; size <= total_size; size *= 2) lists_.push_back(nullptr);
  add_free(reinterpret_cast<BlockHeader*>(memory_), total_size);
}

BlockHeader*& BuddyAllocator::list_of(int block_size) {
  unsigned index = 0;
  while (basic_block_size_ << index < block_size) ++index;
  return lists_[index];
}

BlockHeader* BuddyAllocator::buddy_of(BlockHeader* block) const {
  const long offset = reinterpret_cast<char*>(block) - memory_;
  return reinterpret_cast<BlockHeader*>(memory_ + (offset ^ block->block_size));
}

void BuddyAllocator::add_free(BlockHeader* block, int block_size) {
  *block = {block_size, true, list_of(block_size)};
  list_of(block_size) = block;
}

void BuddyAllocator::remove_free(BlockHeader* block) {
  BlockHeader** link = &list_of(block->block_size);
  while (*link != block) link = &(*link)->next;
  *link = block->next;
  block->is_free = false;
}

void* BuddyAllocator::alloc(int size) {
  int wanted = basic_block_size_;
  while (wanted < size + static_cast<int>(sizeof(BlockHeader))) wanted *= 2;
  int found = wanted;
  while (found <= total_size_ && list_of(found) == nullptr) found *= 2;
  if (found > total_size_) return nullptr;

  BlockHeader* block = list_of(found);
  remove_free(block);
  while (found > wanted) {
    found /= 2;
    add_free(block, found);
    block = buddy_of(block);
  }
  *block = {wanted, false, nullptr};
  return block + 1;
}

void BuddyAllocator::free(void* block) {
  BlockHeader* header = static_cast<BlockHeader*>(block) - 1;
  while (header->block_size < total_size_) {
    BlockHeader* const buddy = buddy_of(header);
    if (!buddy->is_free || buddy->block_size != header->block_size) break;
    remove_free(buddy);
    if (buddy < header) header = buddy;
    header->block_size *= 2;
  }
  add_free(header, header->block_size);
}
