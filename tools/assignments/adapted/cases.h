#pragma once

#include <string>
#include <vector>

#include "golden/transcript/cases.h"
#include "support/files/files.h"
#include "tools/engines/data/definition.h"

namespace buddylab {

// Reads the traces, in every format, and the test programs among a suite's files, which came from
// `folder`. Throws InputError if one asks for what the assignment does not allow.
std::vector<Case> read_adapted_cases(const Definition& definition, const Files& files,
                                     const std::string& folder);

}  // namespace buddylab
