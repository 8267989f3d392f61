#include "golden/replay/variants.h"

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/c_api.h"
#include "allocator/variant.h"
#include "allocator/variants.h"
#include "support/error.h"
#include "support/text/text.h"

namespace buddylab {

// The allocators' code is compiled in allocator/variant_functions.cc and variant_members.cc.
#define BUDDYLAB_DECLARE(name, rules, ...)  \
  extern template struct CApi<__VA_ARGS__>; \
  extern template struct HeapMembers<__VA_ARGS__>;
BUDDYLAB_VARIANTS(BUDDYLAB_DECLARE)
#undef BUDDYLAB_DECLARE

namespace {

#define BUDDYLAB_MAKE_VARIANT(name, rules, ...) make_variant<__VA_ARGS__>(name, rules),
constexpr Variant kVariants[] = {BUDDYLAB_VARIANTS(BUDDYLAB_MAKE_VARIANT)};
#undef BUDDYLAB_MAKE_VARIANT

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
