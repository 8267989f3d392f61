// Compiles the five functions of every variant, for the table of variants to point to. So they get
// an allocator's compiler flags, whatever flags the table has.
//
// They are kept apart from variant_members.cc. In one file, both would call the same code of each
// Heap. The compiler would then inline less, and the benchmarks would time slower code than a
// program gets when it links one variant.
#include "allocator/c_api.h"
#include "allocator/variants.h"

#define BUDDYLAB_INSTANTIATE(name, rules, ...) template struct buddylab::CApi<__VA_ARGS__>;
BUDDYLAB_VARIANTS(BUDDYLAB_INSTANTIATE)
