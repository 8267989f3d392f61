// A buddy allocator that hands out upper halves, and keeps a stack of the free blocks of each size.
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

#include <vector>

struct BlockHeader {
  int block_size;
  bool is_free;
  BlockHeader* next;
};

class BuddyAllocator {
 public:
  BuddyAllocator(int basic_block_size, int total_size);
  BuddyAllocator(const BuddyAllocator&) = delete;
  BuddyAllocator& operator=(const BuddyAllocator&) = delete;
  ~BuddyAllocator() { delete[] memory_; }

  void* alloc(int size);
  void free(void* block);

 private:
  BlockHeader*& list_of(int block_size);
  BlockHeader* buddy_of(BlockHeader* block) const;
  void add_free(BlockHeader* block, int block_size);
  void remove_free(BlockHeader* block);

  int basic_block_size_;
  int total_size_;
  char* memory_;
  std::vector<BlockHeader*> lists_;
};

#endif
