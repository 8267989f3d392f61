#pragma once

#include <set>
#include <string>
#include <vector>

#include "tools/submission/object.h"

// From the symbols of an object file back to lines of source, by way of its debug information.
namespace buddylab {

// Something in the source, and where: "file:line", or only the file if there is no debug
// information.
struct SourceSite {
  std::string name;
  std::string place;
};

// Where each of `symbols`, variables or functions of this object, is defined.
std::vector<SourceSite> locate_definitions(const Object& object,
                                           const std::vector<std::string>& symbols);
// Where the object refers to each of `symbols`.
std::vector<SourceSite> locate_uses(const Object& object, const std::set<std::string>& symbols);
// Where the object declares a variable-length array or calls alloca.
std::vector<SourceSite> locate_dynamic_stack(const Object& object);

}  // namespace buddylab
