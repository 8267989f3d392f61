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

// The failures that share a cause.
struct Finding {
  const Check* example;  // The failed check with the shortest reproducer.
  std::vector<const Check*> checks;
  double marks_lost = 0;

  // Names the checks and the marks lost, such as "free/null and 3 more checks (-2.5)".
  std::string extent() const;
};

// Groups the failed checks by cause. Fully disclosed findings come first, and among those the ones
// that lose the most marks.
std::vector<Finding> findings(const Result& result);

// The result's notes, followed by one line for each group that explains a skipped check or a pass
// with partial credit.
std::vector<std::string> remarks(const Result& result);

// Formats marks without trailing zeros, such as "87.5".
std::string format_marks(double marks);
std::string describe_block(const Block& block);

std::string_view name_of(Verdict verdict);
std::string_view name_of(Status status);

}  // namespace buddylab
