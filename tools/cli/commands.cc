#include "tools/cli/command.h"

namespace buddylab {

std::vector<Command> commands() {
  return {
      grade_command(), run_command(), golden_command(), compare_command(), storm_command(),
  };
}

}  // namespace buddylab
