// A buddy allocator as a class. Add what you need, and hand this file in too. See TASK.md.
#ifndef BUDDY_ALLOCATOR_H
#define BUDDY_ALLOCATOR_H

// What every block starts with. The caller gets the bytes that follow it.
struct BlockHeader {
  int block_size;
};

class BuddyAllocator {
 public:
  BuddyAllocator(int basic_block_size, int total_size);

  void* alloc(int size);
  void free(void* block);
};

#endif
