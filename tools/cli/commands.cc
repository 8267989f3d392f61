#include "tools/cli/command.h"

namespace buddylab {

std::vector<Command> commands() {
  return {
      run_command(),
      golden_command(),
      compare_command(),
  };
}

}  // namespace buddylab
