#include <set>

#include "golden/judge/ideal_heap.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/builder.h"
#include "golden/trace/call_matrix.h"
#include "golden/trace/edit.h"
#include "golden/trace/every_state.h"
#include "golden/trace/trace.h"
#include "tests/catch.h"

namespace buddylab {
namespace {

TEST_CASE("every_state reaches every state of a buddy arena") {
  // A block is free, live or split, but its halves are never both free: n' = n * n + 1.
  const auto [depth, count] = GENERATE(table<int, std::size_t>({{1, 5}, {2, 26}, {3, 677}}));
  const Geometry geometry{static_cast<std::uint8_t>(4 + depth), 4};
  std::set<std::string> states;
  for (const Trace& trace :
       every_state(find_model("buddy"), geometry,
                   GENERATE(StateCalls::kMallocAndFree, StateCalls::kRealloc))) {
    const Run run = *ideal_run(with_every_info(trace), find_model("buddy"));
    for (const auto& [step, printed] : run.printed) states.insert(printed);
    CHECK(first_edge_call(trace, find_model("buddy")) == trace.steps.size());
  }
  CHECK(states.size() == count);
}

TEST_CASE("the call matrix makes edge calls in just the traces that are about them") {
  const std::string model_name = GENERATE("buddy", "first-fit", "next-fit");
  const Geometry geometry = GENERATE(Geometry{8, 3}, Geometry{7, 0}, Geometry{18, 4});
  const ModelFactory model = find_model(model_name);
  for (int kind = 0; kind <= static_cast<int>(CallKind::kReallocBadPointerHuge); ++kind) {
    const std::vector<Trace> traces = call_matrix(model, geometry, static_cast<CallKind>(kind));
    CHECK_FALSE(traces.empty());
    for (const Trace& trace : traces) {
      INFO(format_trace(trace));
      CHECK((first_edge_call(trace, model) < trace.steps.size()) ==
            (static_cast<CallKind>(kind) >= CallKind::kFreeNull));
      CHECK(format_trace(parse_trace(format_trace(trace), "again")) == format_trace(trace));
    }
  }
}

}  // namespace
}  // namespace buddylab
