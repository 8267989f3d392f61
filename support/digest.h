#pragma once

#include <string>
#include <string_view>

#include "support/files/files.h"

namespace buddylab {

// The SHA-256 of some bytes, or of the names and bytes of some files, in hexadecimal.
std::string digest(std::string_view bytes);
std::string digest_files(const Files& files);

}  // namespace buddylab
