#pragma once

#include <cstddef>
#include <cstdint>

#include "allocator/hardened/blocks.h"

// The operations that change a heap. Arena gives their contracts, and Journal explains the order of
// their stores.
namespace buddylab::hardened {

void* allocate(BlockAccess& blocks, std::uint32_t size);
bool release(BlockAccess& blocks, TaggedBlock& block);
void* reallocate(BlockAccess& blocks, TaggedBlock& block, std::uint32_t size);
// The block must be raw.
void guard(BlockAccess& blocks, TaggedBlock& block);
// The range must be inside the block, and must not be empty.
bool write(BlockAccess& blocks, TaggedBlock& block, std::uint32_t offset, const void* from,
           std::uint32_t length);

}  // namespace buddylab::hardened
