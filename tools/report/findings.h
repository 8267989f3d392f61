#pragma once

#include <string>
#include <vector>

#include "allocator/heap.h"
#include "tools/grader/result.h"

// The summaries of a result that every kind of report shows.
namespace buddylab {

struct GroupMarks {
  std::string name;
  double score = 0;
  double max_score = 0;
  std::size_t checks = 0;
  std::size_t failed = 0;
  std::size_t skipped = 0;

  // A summary such as "2 of 10 failed", or an empty string if every check passed.
  std::string remark() const;
};

// Totals the marks of each group. The groups are in the order of their first checks.
std::vector<GroupMarks> marks_by_group(const Result& result);

// Names one of `count` checks and counts the rest, as in "free/null and 3 more checks".
std::string name_checks(const std::string& first, std::size_t count);

// The checks that failed or lost marks for one mistake.
struct Finding {
  const Check* example;
  std::vector<const Check*> checks;
  double marks_lost = 0;
  bool may_share_marks = false;  // Another finding may keep some of them lost once this is mended.

  // The cause in plain words, such as "free accepts NULL".
  std::string title() const;
  // That and the marks lost, such as "free accepts NULL (-1.5)" or "free crashes (up to -20)".
  std::string heading() const;
  // Names the checks, starting with the example.
  std::string extent() const;
};

// The findings of a graded result. Their marks add up to all that it lost. Those that a student can
// best act on come first: disclosed before undisclosed, failures before partial marks, earlier
// stages before later ones, named causes before unnamed ones, and otherwise the costliest.
std::vector<Finding> findings(const Result& result);

// The result's notes, followed by one line for each group that has a check which was left out.
std::vector<std::string> remarks(const Result& result);

// Formats marks without trailing zeros, such as "87.5".
std::string format_marks(double marks);
// The marks of one part of a final mark, such as "15 / 20", "-10" or "not yet known".
std::string format_part(const FinalMark::Component& part);
std::string describe_block(const Block& block);

std::string_view name_of(Verdict verdict);
std::string_view name_of(Status status);

}  // namespace buddylab
