#include "golden/model_run.h"

#include <unordered_set>

#include "golden/info.h"

namespace buddylab {

std::optional<Run> run_model(const Trace& trace, ModelFactory make_model) {
  const auto model = make_model(trace.init().initial_size, trace.init().min_size);
  if (!model) return std::nullopt;
  std::vector<Address> variables(trace.names.size(), kNullAddress);
  std::unordered_set<Address> live;
  Run run;
  for (const Step& step : trace.steps) {
    Observation seen{.heap_size = std::uint64_t{1} << trace.init().initial_size, .status = 1};
    if (step.pointer == kOutside) seen.passed = -1;
    if (is_variable(step.pointer)) {
      seen.passed = variables[step.pointer] + static_cast<Address>(step.offset);
    }
    const bool is_live = live.contains(seen.passed);
    std::optional<Model::Offset> block;
    if (step.op == Op::kInfo) {
      run.printed[run.steps.size()] = format_info(model->blocks());
    } else if (is_live && step.size == 0) {
      model->release(seen.passed);
      live.erase(seen.passed);
      seen.status = 0;
    } else if (is_live) {
      block = model->reallocate(seen.passed, step.size);
    } else if (step.op != Op::kLimit && step.size > 0 && seen.passed == kNullAddress) {
      block = model->allocate(step.size);
    }
    if (block) {
      live.erase(seen.passed);
      live.insert(seen.returned = static_cast<Address>(*block));
    }
    if (step.result != kNoName) variables[step.result] = seen.returned;
    run.steps.push_back(seen);
  }
  return run;
}

}  // namespace buddylab
