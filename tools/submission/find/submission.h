#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "tools/submission/interface.h"

namespace buddylab {

// What a student handed in: the sources, headers and traces, decoded to UTF-8. Leading folders that
// all the paths share are removed.
struct Submission {
  Files files;
  std::vector<std::string> notes;
  std::string entry;  // The main file, if the user named it.
  // If a Makefile is beside the allocator: its -D and -m options, each after a space. They may tell
  // which edition of a course this is. It is never run.
  std::optional<std::string> make_flags;
};

// Of the sources, headers and traces of one submission. Its other files may have any size.
inline constexpr std::size_t kLargestUpload = std::size_t{64} << 20;

// Reads a file, a folder or an archive, and follows no link out of it. A source file brings along
// what it includes from its own folder. Throws InputError if it is unreadable or over a limit.
// Messages call it `shown_as`, if that is given.
Submission load_submission(const std::string& path, const Interface& interface,
                           const std::string& shown_as = "");

// Like load_submission(), for files that were handed in together. `paths` says where each is on
// disk, by the name that the student gave it.
Submission load_submission(const std::map<std::string, std::string>& paths,
                           const Interface& interface);

// Whether a file of this name can matter: a source, a header, a trace or an archive.
bool may_be_graded(const std::string& path);

// Whether a file has the name of the allocator, or else defines its first function.
bool holds_allocator(const std::string& path, std::string_view bytes, const Interface& interface);

}  // namespace buddylab
