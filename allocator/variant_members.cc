// Compiles the HeapMembers of every variant, for the table of variants to point to.
// variant_functions.cc says why this is a file of its own.
#include "allocator/variant.h"
#include "allocator/variants.h"

#define BUDDYLAB_INSTANTIATE(name, rules, ...) template struct buddylab::HeapMembers<__VA_ARGS__>;
BUDDYLAB_VARIANTS(BUDDYLAB_INSTANTIATE)
