#pragma once

// What it takes for a submission to build alike with every gcc from version 10 on.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tools/sandbox/sandbox.h"

namespace buddylab {

// The major version of the installed gcc. Throws std::runtime_error if there is none, or if it is
// too old to grade with.
int gcc_version(const Sandbox& sandbox);

// The flags that undo what a version or a distribution of gcc has changed in its defaults. A
// course's own flags go after them.
std::vector<std::string> levelling_flags(int version, bool cxx);

// From version to version, the headers of the C++ library include fewer of each other. These flags
// include the ones that programs most often rely on without saying so.
std::vector<std::string> forgotten_include_flags();

// Before version 11, gcc wants a statement after each label, and takes neither a declaration nor a
// closing brace. If `messages` has such errors in the file `name`, returns `text` with an empty
// statement after each of those labels.
std::optional<std::string> with_statements_after_labels(std::string_view messages,
                                                        const std::string& name, std::string text);

}  // namespace buddylab
