#pragma once

#include <optional>
#include <string>

#include "tools/classroom/gradebook/layout.h"
#include "tools/classroom/gradebook/sheet.h"

namespace buddylab {

// How marks are to be written in a gradebook's column.
struct Scale {
  std::optional<double> out_of;  // Empty if the sheet has no place for a maximum.
  char decimal_mark = '.';
};

// Throws InputError if the column takes words, or if its maximum cannot be read for certain.
Scale find_scale(const Sheet& sheet, const GradebookLayout& layout, const std::string& source,
                 const GradebookOptions& options);

}  // namespace buddylab
