#pragma once

#include "allocator/hardened/blocks.h"

namespace buddylab::hardened {

// Checks all that the heap holds and repairs it, or only counts the damage if the medium is not to
// be written. Cells whose part of the map was lost are identified again where there is evidence.
void scrub(Blocks& blocks);

}  // namespace buddylab::hardened
