#include "tools/classroom/cluster/shard.h"

#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

Command shard_command() {
  struct Arguments : GradingArguments {
    ShardFolder folder;
    std::optional<std::uint64_t> index;
  };
  const auto args = std::make_shared<Arguments>();
  return {"shard",
          "Grade part of a class; `class --slurm` runs this on each node",
          {{"CACHE", "The cache/ of the class's output folder", &args->folder.cache},
           {.usage = "--index N",
            .help = "Which part, from 0",
            .value = &args->index,
            .required = true},
           args->assignment_option(),
           args->suite_option(),
           args->seed_option(),
           args->quick_option(),
           args->jobs_option(),
           args->unconfined_option()},
          [args] {
            grade_shard(args->folder, *args->index, load_course(args->course, assignments()),
                        Sandbox(args->allow_unconfined), args->grade_options());
            return kPassed;
          }};
}

}  // namespace buddylab
