#include <iostream>

#include "golden/run.h"
#include "golden/variants.h"
#include "tools/cli/command.h"
#include "tools/compare/heap_map.h"

namespace buddylab {

Command run_command() {
  struct Arguments {
    std::string trace;
    std::string variant = "buddy";
    bool map = false;
  };
  const auto args = std::make_shared<Arguments>();
  return {"run",
          "Print the transcript of a trace",
          {{"TRACE", "The trace to replay", &args->trace},
           {"--variant V", "A built-in allocator", &args->variant, variant_names()},
           {"--map", "Draw the heap after each step: # is used, . is free", &args->map}},
          [args] {
            const Trace trace = read_trace(args->trace);
            const Variant& variant = find_variant(args->variant);
            std::cout << (args->map ? transcript_with_maps(trace, variant)
                                    : transcript(trace, run_here(trace, variant.functions)));
            return kPassed;
          }};
}

}  // namespace buddylab
