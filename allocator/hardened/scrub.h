#pragma once

#include "allocator/hardened/blocks.h"

namespace buddylab::hardened {

// Checks everything that the heap holds, and repairs it. Under Medium::Access::kLookOnly it only
// counts the damage. A cell whose part of the map was lost is identified again if it has a valid
// tag, or holds the pattern.
void scrub(BlockAccess& blocks);

}  // namespace buddylab::hardened
