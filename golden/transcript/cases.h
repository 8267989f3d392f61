#pragma once

#include <optional>
#include <string>
#include <vector>

#include "golden/trace/trace.h"
#include "support/files/files.h"

namespace buddylab {

// One golden test: the file NAME.trace, and the file NAME.expected beside it if there is one.
struct Case {
  std::string name;  // Such as "free/double-free".
  Trace trace;
  std::string expected_path;
  std::optional<std::string> expected;

  // These two are only for an assignment that an assignment.toml defines.
  std::string file;                    // Its path in the suite.
  std::optional<std::string> program;  // The source of a test program, which has no steps.
};

// Reads the traces of every format, expected files, TOML, Markdown, C and C++ in a folder and its
// subfolders. A ".txt" that an editor has added to a name is taken off. The paths of the files that
// are not read are added to `passed_over`, if that is given. Throws InputError.
Files read_suite_files(const std::string& folder, std::vector<std::string>* passed_over = nullptr);

// Makes a case of each trace in `files`, in order of name. `folder` is where the files came from,
// and is used for the paths in messages and in `expected_path`. Throws InputError.
std::vector<Case> parse_cases(const Files& files, const std::string& folder);

}  // namespace buddylab
