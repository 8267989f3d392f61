#include "golden/golden.h"

#include <iostream>

#include "golden/variants.h"
#include "tools/cli/command.h"

namespace buddylab {

Command golden_command() {
  struct Arguments {
    std::string folder;
    std::string variant = "buddy";
    bool update = false;
  };
  const auto args = std::make_shared<Arguments>();
  return {"golden",
          "Compare the transcripts of a suite with its expected files",
          {{"DIR", "A folder of NAME.trace and NAME.expected files", &args->folder},
           {"--variant V", "A built-in allocator", &args->variant, variant_names()},
           {"--update", "Rewrite the expected files instead", &args->update}},
          [args] {
            const Variant& variant = find_variant(args->variant);
            const auto cases = parse_cases(read_suite_files(args->folder), args->folder);
            const Runner runner = [&](const Trace& trace) {
              return run_here(trace, variant.functions);
            };
            const auto action = args->update ? update_goldens : check_goldens;
            return action(cases, runner, {find_model(variant.rules)}, std::cout) ? kPassed
                                                                                 : kFailed;
          }};
}

}  // namespace buddylab
