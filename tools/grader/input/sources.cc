#include "tools/grader/input/sources.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "golden/text.h"

namespace buddylab {
namespace {

namespace fs = std::filesystem;

bool has_extension(std::string_view path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, extension_of(path)) > 0;
}

bool is_word(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// The length of the comment, directive, literal, word or character that `text` starts with.
std::size_t token_length(std::string_view text) {
  if (text.starts_with("/*")) return std::min(text.find("*/", 2), text.size() - 2) + 2;
  if (is_word(text[0])) return std::ranges::find_if_not(text, is_word) - text.begin();
  const bool quoted = text[0] == '"' || text[0] == '\'';
  if (!quoted && text[0] != '#' && !text.starts_with("//")) return 1;
  std::size_t end = 1;
  while (end < text.size() && text[end] != '\n' && !(quoted && text[end] == text[0])) {
    if (text[0] == '#' && text.substr(end).starts_with("/*")) return end;
    end += text[end] == '\\' ? 2 : 1;
  }
  return std::min(end + 1, text.size());
}

std::string mend_header(const std::string& theirs, const std::string& ours) {
  const Outline found = outline(theirs);
  if (!found.has_code) return theirs + "\n" + ours;
  if (!found.functions.contains("virtual_sbrk")) return theirs;
  std::string includes;
  for (const std::string_view line : split_lines(theirs)) {
    if (trim(line).starts_with("#include")) includes += std::string(line) + "\n";
  }
  return includes + ours;
}

}  // namespace

bool is_cxx(std::string_view path) { return has_extension(path, {".cc", ".cpp", ".cxx", ".c++"}); }
bool is_source(std::string_view path) { return extension_of(path) == ".c" || is_cxx(path); }
bool is_header(std::string_view path) {
  return has_extension(path, {".h", ".hh", ".hpp", ".hxx", ".inc", ".inl", ".ipp", ".tpp", ".def"});
}

bool Interface::is_entry(std::string_view path) const {
  return is_source(path) && lower(stem_of(path)) == entry;
}

Outline outline(std::string_view text) {
  Outline found;
  std::string_view word;
  std::string_view callee;
  int braces = 0;
  int parentheses = 0;
  while (!text.empty()) {
    const std::string_view token = text.substr(0, token_length(text));
    text.remove_prefix(token.size());
    if (token[0] == '#') {
      const std::size_t open = token.find('"');
      if (trim(token.substr(1)).starts_with("include") && open != std::string_view::npos) {
        found.includes.emplace_back(token.substr(open + 1, token.find('"', open + 1) - open - 1));
      }
      continue;
    }
    if (trim(token).empty() || token.starts_with("//") || token.starts_with("/*")) continue;
    found.has_code = true;
    if (token == "(" && parentheses++ == 0) callee = word;
    if (token == ")") --parentheses;
    // Only the braces of functions are counted, so that `extern "C" {` hides nothing.
    if (token == "{" && braces == 0 && !callee.empty()) found.functions.emplace(callee);
    if (token == "{" && (braces > 0 || !callee.empty())) ++braces;
    if (token == "}" && braces > 0) --braces;
    if (token == "{" || token == ";") callee = {};
    word = is_word(token[0]) ? token : "";
  }
  return found;
}

std::string find_entry(const Files& files, const Interface& interface) {
  std::vector<std::string> named;
  std::vector<std::string> sources;
  for (const auto& [path, text] : files) {
    if (interface.is_entry(path)) named.push_back(path);
    if (is_source(path)) sources.push_back(path);
  }
  std::vector<std::string> candidates = named.empty() ? sources : named;
  if (named.empty() && sources.size() > 1) {
    std::erase_if(candidates, [&](const std::string& path) {
      return !outline(files.at(path)).functions.contains(interface.functions[0]);
    });
  }
  if (candidates.empty()) {
    throw BuildError(fmt::format("The submission has no {}.c, and no other source file defines {}.",
                                 interface.entry, interface.functions[0]));
  }
  std::ranges::stable_sort(candidates, {},
                           [](const std::string& path) { return folder_distance("", path); });
  for (const std::string& other : candidates) {
    if (files.at(other) == files.at(candidates[0])) continue;
    throw BuildError(
        fmt::format("The submission has two different allocators, {} and {}. Hand in only the one "
                    "to be graded.",
                    candidates[0], other));
  }
  return candidates[0];
}

std::size_t folder_distance(std::string_view from, std::string_view to) {
  const fs::path way = fs::path("/" + folder_of(to)).lexically_relative("/" + folder_of(from));
  return way == "." ? 0 : std::distance(way.begin(), way.end());
}

Files mend_sources(const Files& files, const Interface& interface) {
  Files mended;
  std::multimap<std::string, std::string> spellings;
  for (const auto& [path, text] : files) {
    if (!is_source(path) && !is_header(path)) continue;
    const auto ours = interface.headers.find(lower(name_of(path)));
    mended[path] = ours == interface.headers.end() ? text : mend_header(text, ours->second);
  }
  std::set<std::string> included;
  for (const auto& [path, text] : mended) {
    spellings.emplace(lower(name_of(path)), path);
    for (const std::string& name : outline(text).includes) included.insert(name);
  }
  // An include that matches a file only if case is ignored gets a file that forwards to it.
  const auto forward = [&](const fs::path& from, const fs::path& to) {
    if (mended.size() >= 2 * files.size() + 8) return;
    const fs::path way = ("/" / to).lexically_relative("/" / from.parent_path());
    mended.try_emplace(from, "#include \"" + way.string() + "\"\n");
  };
  for (const std::string& name : included) {
    const std::string folded = lower(name_of(name));
    const auto [first, last] = spellings.equal_range(folded);
    for (auto match = first; match != last; ++match) {
      const std::string& path = match->second;
      forward(("/" + lower(path)).ends_with("/" + lower(name))
                  ? path.substr(0, path.size() - name.size()) + name
                  : fs::path(path).replace_filename(name_of(name)).string(),
              path);
    }
    if (first == last && name == name_of(name) && name != folded &&
        interface.headers.contains(folded)) {
      mended.try_emplace(name, interface.headers.at(folded));
    }
  }
  return mended;
}

}  // namespace buddylab
