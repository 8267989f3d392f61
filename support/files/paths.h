#pragma once

#include <string>
#include <string_view>

namespace buddylab {

// The parts of "a/b/c.txt": "a/b", "c.txt", "c" and ".txt". The extension is in lower case.
std::string folder_of(std::string_view path);
std::string name_of(std::string_view path);
std::string stem_of(std::string_view path);
std::string extension_of(std::string_view path);

// Whether any part of a relative path is a hidden file or folder, such as .git, or is the __MACOSX
// folder that macOS adds to archives.
bool is_hidden_or_metadata(std::string_view path);

}  // namespace buddylab
