#pragma once

#include <optional>
#include <string>
#include <string_view>

// A submission's Makefile is never run. It is only read, for what it tells of the course's edition.
namespace buddylab {

inline constexpr const char* kMakefileNames[] = {"Makefile", "makefile", "GNUmakefile"};

// Whether a file has one of those names, in any case.
bool is_makefile(const std::string& path);

// Its -D, -m32 and -m64 flags, each after a space. Returns nullopt for a Makefile that sets no
// flags, and so may leave the building to another.
std::optional<std::string> flags_in_makefile(std::string_view makefile);

}  // namespace buddylab
