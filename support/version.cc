#include "support/version.h"

namespace buddylab {

std::string_view version() { return BUDDYLAB_VERSION; }

}  // namespace buddylab
