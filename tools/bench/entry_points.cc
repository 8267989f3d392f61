#include "tools/bench/entry_points.h"

#include "allocator/c_api.h"
#include "allocator/variants.h"

namespace buddylab::bench {
namespace {

template <Heap H>
constexpr EntryPoints entry_points(const char* name) {
  return {name, CApi<H>::init, CApi<H>::malloc, CApi<H>::free, CApi<H>::realloc};
}

#define ENTRY_POINTS(name, rules, ...) entry_points<__VA_ARGS__>(name),
constexpr EntryPoints kVariants[] = {BUDDYLAB_VARIANTS(ENTRY_POINTS)};
#undef ENTRY_POINTS

}  // namespace

std::span<const EntryPoints> variants() { return kVariants; }

}  // namespace buddylab::bench
