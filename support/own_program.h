#pragma once

#include <string>

#include "support/files/files.h"

namespace buddylab {

// The bytes of the running program, even if it was started as the argument of a loader.
std::string own_program();

// Every shared library that this process has loaded, by its name. The loader is called "ld.so".
Files own_libraries();

}  // namespace buddylab
