#include "adapter.h"

#include "BuddyAllocator.h"

static BuddyAllocator* buddies;

bool adapter_init(void* /*start*/, size_t size) {
  buddies = new BuddyAllocator(128, static_cast<int>(size));
  return true;
}

void* adapter_malloc(size_t size) { return buddies->alloc(static_cast<int>(size)); }
void adapter_free(void* block) { buddies->free(static_cast<char*>(block)); }
size_t adapter_header() { return sizeof(BlockHeader); }
