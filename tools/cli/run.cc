#include <iostream>

#include "golden/run.h"
#include "golden/variants.h"
#include "tools/cli/command.h"

namespace buddylab {

Command run_command() {
  struct Arguments {
    std::string trace;
    std::string variant = "buddy";
  };
  const auto args = std::make_shared<Arguments>();
  return {"run",
          "Print the transcript of a trace",
          {{"TRACE", "The trace to replay", &args->trace},
           {"--variant V", "A built-in allocator", &args->variant, variant_names()}},
          [args] {
            const Trace trace = read_trace(args->trace);
            std::cout << transcript(trace, run_here(trace, find_variant(args->variant).functions));
            return kPassed;
          }};
}

}  // namespace buddylab
