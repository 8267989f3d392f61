#include "tools/submission/interface.h"

#include "support/paths.h"
#include "support/text.h"
#include "tools/submission/sources.h"

namespace buddylab {

bool Interface::is_entry(std::string_view path) const {
  return is_source(path) && lower(stem_of(path)) == entry;
}

}  // namespace buddylab
