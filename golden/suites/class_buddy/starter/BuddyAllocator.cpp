// A buddy allocator as a class. See TASK.md.
#include "BuddyAllocator.h"

BuddyAllocator::BuddyAllocator(int /*basic_block_size*/, int /*total_size*/) {}

void* BuddyAllocator::alloc(int /*size*/) { return nullptr; }

void BuddyAllocator::free(void* /*block*/) {}
