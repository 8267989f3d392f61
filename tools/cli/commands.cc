#include "tools/cli/command.h"

namespace buddylab {

std::vector<Command> commands() {
  return {
      grade_command(),   run_command(),     debug_command(), golden_command(), suite_command(),
      check_command(),   handout_command(), class_command(), sample_command(), shard_command(),
      package_command(), compare_command(), storm_command(), doctor_command(), describe_command(),
  };
}

}  // namespace buddylab
