#pragma once

// A handout's file of answers. With it the small runner judges the course's traces as the grader
// does, although it has no model. It also tells the grader which traces in a student's tests/
// folder came from the course.

#include <string>
#include <string_view>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"

namespace buddylab {

inline constexpr const char* kAnswersFile = "course.answers";

// The text of that file for these traces. It has a transcript of each, for each choice of the calls
// that sbrk may make fail. Each new block's outcome says how many live blocks lie below it.
std::string format_answers(const std::vector<const Trace*>& traces, const Rules& rules);

// The traces that such a text was made from. Throws InputError if it is damaged.
std::vector<Trace> traces_in_answers(std::string_view text, const std::string& source);

}  // namespace buddylab
