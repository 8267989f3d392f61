#include "allocator/functions.h"
#include "golden/replay/run.h"
#include "golden/replay/variants.h"
#include "golden/trace/trace.h"
#include "golden/transcript/transcript.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

Run on_buddy(const Trace& trace) { return run_in_process(trace, find_variant("buddy").functions); }

TEST_CASE("a heap that was refused everything is never used") {
  const Trace trace = parse_trace("limit 0\ninit 8 4\na = malloc 1\ninfo", "t");
  CHECK(transcript(trace, on_buddy(trace)) ==
        "> limit 0\n> init 8 4\n> a = malloc 1: null\n> info\n");
}

TEST_CASE("replay names the step that damages a block, even a sampled one") {
  Functions vandal = find_variant("buddy").functions;
  vandal.free = [](void*, void* pointer) { return ++static_cast<char*>(pointer)[-1] == 0 ? 1 : 2; };
  const std::string size = GENERATE("16", "1048576");
  const Trace trace =
      parse_trace("init 22 4\na = malloc " + size + "\nb = malloc " + size + "\nfree b\ninfo", "t");
  const Run run = run_in_process(trace, vandal);
  CHECK(run.steps[3].damaged == 1);
  CHECK(run.steps[3].damaged_at == std::stoul(size) - 1);
  CHECK(run.steps[4].damaged == 0);
}

}  // namespace
}  // namespace buddylab
