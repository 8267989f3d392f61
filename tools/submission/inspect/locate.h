#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tools/submission/inspect/object.h"
#include "tools/submission/source_line.h"

// From the symbols of an object file back to lines of source, by way of its debug information.
namespace buddylab {

// Something in the source, such as a variable or a call, and where it is.
struct SourceSite {
  std::string name;
  SourceLine line;
};

// Where each of `symbols`, variables or functions of this object, is defined.
std::vector<SourceSite> locate_definitions(const Object& object,
                                           const std::vector<std::string>& symbols);
// Where the object refers to each of `symbols`.
std::vector<SourceSite> locate_uses(const Object& object, const std::set<std::string>& symbols);
// Where the object declares a variable-length array or calls alloca.
std::vector<SourceSite> locate_dynamic_stack(const Object& object);

// The size in bytes of the type that has this name, by a typedef or as a struct, if the object's
// debug information has it.
std::optional<std::uint64_t> size_of_type(const Object& object, const std::string& name);

}  // namespace buddylab
