#include <sstream>

#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/goldens.h"
#include "golden/transcript/transcript.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

using Catch::Contains;

const Rules kBuddy{find_model("buddy")};

Run on_buddy(const Trace& trace) { return run_in_process(trace, find_variant("buddy").functions); }

TEST_CASE("a transcript echoes each step with its outcome") {
  const Trace trace = parse_trace(
      "init 15 12\na = malloc 8000\nfree a+1\nb = realloc a 99999\nmalloc 10000\nlimit "
      "0\ninfo\nfree a",
      "t");
  CHECK(transcript(trace, on_buddy(trace)) ==
        "> init 15 12\n> a = malloc 8000: ok\n> free a+1: refused\n> b = realloc a 99999: null\n> "
        "malloc 10000: ok\n"
        "> limit 0\n> info\nallocated 8192\nfree 8192\nallocated 16384\n> free a: ok\n");
}

TEST_CASE("a golden mismatch shows the trace line and a unified diff, and --update mends it") {
  const TempFolder suite;
  write_files(suite.path(),
              {{"a.trace", "# why\ninit 5 4\n\na = malloc 1\ninfo\n"},
               {"A.EXPECTED", "> init 5 4\r\n> a = malloc 1: ok\r\n> info\r\nallocated 32\r\n"},
               {"b.trace", "init 5 4"}});
  const auto cases = [&] { return parse_cases(read_suite_files(suite.path()), "suite"); };
  std::ostringstream out;
  CHECK_FALSE(check_goldens(cases(), on_buddy, kBuddy, out));
  CHECK_THAT(out.str(), Contains("suite/a.trace:5: the transcripts part at `info`\n--- "
                                 "suite/A.EXPECTED\n+++ actual\n@@ -1,4 +1,5 @@\n") &&
                            Contains("\n-allocated 32\n+allocated 16\n+free 16\n") &&
                            Contains("suite/b.expected is missing") &&
                            Contains("0 passed, 2 failed"));
  CHECK(update_goldens(parse_cases(read_suite_files(suite.path()), suite.path()), on_buddy, kBuddy,
                       out));
  CHECK(check_goldens(cases(), on_buddy, kBuddy, out));
  CHECK(read_file(suite / "b.expected") == "> init 5 4\n");
}

TEST_CASE("--update never records a run that breaks the rules") {
  const TempFolder suite;
  write_file(suite / "a.trace", "init 8 3\nmalloc 1\ninfo");
  const TraceRunner wrong = [](const Trace& trace) {
    return run_in_process(trace, find_variant("first-fit").functions);
  };
  std::ostringstream out;
  CHECK_FALSE(update_goldens(parse_cases(read_suite_files(suite.path()), suite.path()), wrong,
                             kBuddy, out));
  CHECK(read_suite_files(suite.path()).size() == 1);
}

}  // namespace
}  // namespace buddylab
