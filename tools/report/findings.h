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

  // Such as "2 of 10 failed", or nothing if all passed.
  std::string remark() const;
};

// In the order of the checks.
std::vector<GroupMarks> marks_by_group(const Result& result);

// The failures that share a cause.
struct Finding {
  const Check* example;  // The one with the shortest reproducer.
  std::vector<const Check*> checks;
  double marks_lost = 0;

  // Such as "free/null and 3 more checks (-2.5)".
  std::string extent() const;
};

// The costliest first.
std::vector<Finding> findings(const Result& result);

// The notes, and what else a reader cannot tell from the marks alone.
std::vector<std::string> remarks(const Result& result);

// "87.5", with no needless zeros.
std::string format_marks(double marks);
std::string describe_block(const Block& block);

std::string_view name_of(Verdict verdict);
std::string_view name_of(Status status);

}  // namespace buddylab
