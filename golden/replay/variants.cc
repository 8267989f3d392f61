#include "golden/replay/variants.h"

#include "allocator/c_api.h"
#include "allocator/variants.h"
#include "support/error.h"
#include "support/text.h"

namespace buddylab {
namespace {

template <Heap H>
constexpr Variant describe(std::string_view name, std::string_view rules) {
  using Api = CApi<H>;
  return {name,
          rules,
          {Api::init, Api::malloc, Api::free, Api::realloc, Api::info},
          [](void* heapstart) {
            std::vector<Block> blocks;
            H(heapstart).walk([&](const Block& block) { blocks.push_back(block); });
            return blocks;
          }};
}

#define BUDDYLAB_DESCRIBE(name, rules, ...) describe<__VA_ARGS__>(name, rules),
constexpr Variant kVariants[] = {BUDDYLAB_VARIANTS(BUDDYLAB_DESCRIBE)};

}  // namespace

std::span<const Variant> variants() { return kVariants; }

std::vector<std::string> variant_names() {
  std::vector<std::string> names;
  for (const Variant& variant : kVariants) names.emplace_back(variant.name);
  return names;
}

const Variant& find_variant(std::string_view name) {
  for (const Variant& variant : kVariants) {
    if (variant.name == name) return variant;
  }
  throw InputError("there is no variant \"" + std::string(name) + "\"; choose from " +
                   join(variant_names(), ", "));
}

}  // namespace buddylab
