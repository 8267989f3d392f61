#pragma once

#include <cstddef>
#include <string>

#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/find/submission.h"

// The part of `class --slurm` that runs on a node. It only fills the cache, from which the class's
// own run then makes every report, just as it would on one machine. Each result is written whole or
// not at all, so a shard may be killed, or started again, at any moment.
namespace buddylab {

// The folder through which a run and its shards talk, inside the cache.
struct ShardFolder {
  std::string cache;

  std::string path() const { return cache + "/slurm"; }
  std::string conditions() const { return path() + "/conditions"; }  // See ResultCache.
  std::string keys_of(std::size_t shard) const { return path() + "/keys/" + std::to_string(shard); }
  // Each of these is a folder. The first two have files that are named by a key of the cache.
  std::string submissions() const { return path() + "/submissions"; }
  std::string grader_errors() const { return path() + "/errors"; }
  std::string logs() const { return path() + "/logs"; }
};

std::string pack_submission(const Submission& submission);

// Grades those of a shard's submissions that have no result yet. Throws InputError if this machine
// or this course would give other results than those of the run that sent it.
void grade_shard(const ShardFolder& folder, std::size_t shard, const Course& course,
                 const Sandbox& sandbox, const GradeOptions& options);

// These two are for grading many submissions side by side, wherever that is.
void prepare_to_grade(const Course& course, const Sandbox& sandbox, unsigned jobs);
GradeOptions options_for_each(GradeOptions options, std::size_t submissions);

}  // namespace buddylab
