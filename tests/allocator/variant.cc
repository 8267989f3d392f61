#include "tests/allocator/variant.h"

#include <stdexcept>
#include <string>

#include "allocator/c_api.h"
#include "allocator/variants.h"

namespace buddylab::testing {
namespace {

template <Heap H>
Variant erase_type(std::string_view name, std::string_view rules) {
  return {
      .name = name,
      .rules = rules,
      .init = CApi<H>::init,
      .malloc = CApi<H>::malloc,
      .free = CApi<H>::free,
      .realloc = CApi<H>::realloc,
      .allocate = [](void* heap, std::size_t size) { return H(heap).allocate(size); },
      .reallocate = [](void* heap, void* pointer,
                       std::size_t size) { return H(heap).reallocate(pointer, size); },
      .usable_size = [](void* heap, void* pointer) { return H(heap).usable_size(pointer); },
      .blocks =
          [](void* heap) {
            std::vector<Block> blocks;
            H(heap).walk([&](const Block& block) { blocks.push_back(block); });
            return blocks;
          },
      .check = [](void* heap) { return H(heap).check(); },
  };
}

}  // namespace

std::vector<Variant> all_variants() {
#define ERASE_TYPE(name, rules, ...) erase_type<__VA_ARGS__>(name, rules),
  return {BUDDYLAB_VARIANTS(ERASE_TYPE)};
#undef ERASE_TYPE
}

std::vector<Variant> variants_following(std::string_view rules) {
  std::vector<Variant> variants = all_variants();
  std::erase_if(variants, [&](const Variant& variant) { return variant.rules != rules; });
  return variants;
}

Variant variant_named(std::string_view name) {
  for (const Variant& variant : all_variants()) {
    if (variant.name == name) return variant;
  }
  throw std::invalid_argument("no variant is called " + std::string(name));
}

}  // namespace buddylab::testing
