#pragma once

#include "support/files/files.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"

namespace buddylab {

// Adds the markers' comments to a mark that has been reckoned. A comment starts after a blank line,
// or at a line that starts like "mm.c:42", and is then about that line of `code`.
void add_comments(Standing& standing, const Files& code, Notices& notices);

}  // namespace buddylab
