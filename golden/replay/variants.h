// The table of the built-in allocators, in the order of allocator/variants.bzl.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "allocator/variant.h"

namespace buddylab {

std::span<const Variant> variants();
std::vector<std::string> variant_names();
// Throws InputError if no variant has that name.
const Variant& find_variant(std::string_view name);

}  // namespace buddylab
