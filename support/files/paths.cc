#include "support/files/paths.h"

#include <filesystem>

#include "support/text/text.h"

namespace buddylab {

std::string folder_of(std::string_view path) { return std::filesystem::path(path).parent_path(); }
std::string name_of(std::string_view path) { return std::filesystem::path(path).filename(); }
std::string stem_of(std::string_view path) { return std::filesystem::path(path).stem(); }
std::string extension_of(std::string_view path) {
  return lower(std::filesystem::path(path).extension().string());
}

bool is_hidden_or_metadata(std::string_view path) {
  for (const std::filesystem::path& part : std::filesystem::path(path)) {
    const std::string name = lower(part.string());
    if (name == "__macosx" || (name.starts_with('.') && name != "." && name != "..")) return true;
  }
  return false;
}

}  // namespace buddylab
