// The main program of a golden_test. `golden_main RULES FILE...` runs the given traces on the
// allocator that it is linked with, and compares the transcripts with the given expected files.
#include <iostream>

#include "allocator/virtual_alloc.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/goldens.h"
#include "support/error.h"
#include "support/files/files.h"

int main(int argc, char** argv) try {
  using namespace buddylab;
  if (argc < 2) throw InputError("usage: golden_main RULES FILE...");
  const Rules rules{find_model(argv[1])};
  if (!rules.model && std::string_view(argv[1]) != "none") {
    throw InputError(std::string("there are no rules called ") + argv[1]);
  }
  Files files;
  for (int i = 2; i < argc; ++i) files[argv[i]] = read_file(argv[i]);
  const TraceRunner runner = [](const Trace& trace) {
    return run_in_process(
        trace, {init_allocator, virtual_malloc, virtual_free, virtual_realloc, virtual_info});
  };
  return check_goldens(parse_cases(files, ""), runner, rules, std::cout) ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
