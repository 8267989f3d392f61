#pragma once

#include <string>

#include "tools/grader/result.h"

namespace buddylab {

struct TextStyle {
  bool colour = false;
  bool verbose = false;  // Every finding in full, not just as many as fit on a screen.
};

std::string render_text(const Result& result, const TextStyle& style = {});

// What went wrong in one check, with its reproducer beside both heaps.
std::string render_failure(const Check& check, const TextStyle& style = {});

// Whether standard output is a terminal that wants colour.
bool wants_colour();

// The report for an issue or a release on a git server. Its first line is a title.
std::string render_markdown(const Result& result);

}  // namespace buddylab
