#pragma once

#include "tools/engines/data/definition.h"
#include "tools/grader/rubric/toml_reader.h"

namespace buddylab {

// Reads the [buddy] table of an assignment.toml, whose other keys and [functions] have been read.
// Throws InputError.
void read_buddy(TableReader& file, Definition& definition);

}  // namespace buddylab
