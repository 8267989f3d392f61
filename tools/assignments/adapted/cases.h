#pragma once

#include <string>
#include <vector>

#include "golden/transcript/cases.h"
#include "support/files.h"
#include "tools/assignments/adapted/definition.h"
#include "tools/grader/rubric.h"

namespace buddylab {

// Reads the traces, in every format, and the test programs among a suite's files, which came from
// `folder`. Throws InputError if one asks for what the assignment does not allow.
std::vector<Case> read_adapted_cases(const Definition& definition, const Files& files,
                                     const std::string& folder);

// The group of the check called `name`: its top folder if the rubric has such a group for cases,
// and otherwise `other`.
std::string group_by_folder(const std::string& name, const Rubric& rubric,
                            const std::string& other);

}  // namespace buddylab
