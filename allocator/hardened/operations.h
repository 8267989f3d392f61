#pragma once

#include <cstddef>

#include "allocator/hardened/blocks.h"

// The calls that change a heap. Arena gives their contracts, and Journal the reason for the order
// of their stores.
namespace buddylab::hardened {

void* allocate(Blocks& blocks, std::uint32_t size);
bool release(Blocks& blocks, Sealed& block);
void* reallocate(Blocks& blocks, Sealed& block, std::uint32_t size);
// The block is raw.
void guard(Blocks& blocks, Sealed& block);
// The range is inside the block, and is not empty.
bool write(Blocks& blocks, Sealed& block, std::uint32_t offset, const void* from,
           std::uint32_t length);

}  // namespace buddylab::hardened
