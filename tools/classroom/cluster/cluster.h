#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "tools/classroom/cache.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/roster/student.h"
#include "tools/grader/result.h"

namespace buddylab {

struct ClusterOutcome {
  std::size_t graded = 0;
  std::map<std::string, Result> grader_errors;  // By key. The cache does not keep these.
};

// Has Slurm grade the work of each student whose result the cache lacks, and waits for that. Throws
// std::runtime_error if the job ends with some still to do.
ClusterOutcome grade_on_cluster(const std::vector<const Student*>& students,
                                const ResultCache& cache, const ClassRequest& request);

}  // namespace buddylab
