#include "golden/judge/ideal_heap.h"

#include "golden/judge/info.h"
#include "golden/model/model.h"
#include "golden/replay/player.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {

void* IdealHeap::malloc(std::uint32_t size) const {
  const bool gets_block =
      size > 0 || model_.conventions().size_zero == Conventions::SizeZero::kBlock;
  const std::optional<Model::Offset> block = gets_block ? model_.allocate(size) : std::nullopt;
  return block ? pointer_to(*block) : nullptr;
}

int IdealHeap::free(void* pointer) const {
  if (!model_.is_live(offset_of(pointer))) return 1;
  model_.release(offset_of(pointer));
  return 0;
}

void* IdealHeap::realloc(void* pointer, std::uint32_t size) const {
  if (pointer == nullptr) return malloc(size);
  if (size == 0) free(pointer);
  if (!model_.is_live(offset_of(pointer))) return nullptr;
  const std::optional<Model::Offset> block = model_.reallocate(offset_of(pointer), size);
  return block ? pointer_to(*block) : nullptr;
}

std::optional<Run> ideal_run(const Trace& trace, ModelFactory make_model,
                             const InfoFormat& format) {
  const Step& init = trace.init();
  const std::unique_ptr<Model> model = make_model(init.initial_size, init.min_size);
  if (!model) return std::nullopt;
  const IdealHeap heap(*model);
  Player player(heap, trace.names.size());
  Run run;
  for (const Step& step : trace.steps) {
    if (step.op == Op::kInfo) run.printed[run.steps.size()] = format_info(model->blocks(), format);
    const Call call = player.play_call(step);
    run.steps.push_back({.passed = address_in_heap(call.passed, IdealHeap::start()),
                         .returned = address_in_heap(call.returned, IdealHeap::start()),
                         .heap_size = std::uint64_t{1} << init.initial_size,
                         .status = call.status});
  }
  return run;
}

std::size_t first_edge_call(const Trace& trace, ModelFactory make_model) {
  constexpr std::uint64_t kLargestUsualSize = 1U << 30;
  const std::unique_ptr<Model> model = make_model(trace.init().initial_size, trace.init().min_size);
  const IdealHeap heap(*model);
  Player player(heap, trace.names.size());
  for (const Step& step : trace.steps) {
    const bool takes_pointer = step.op == Op::kFree || step.op == Op::kRealloc;
    const bool takes_size = step.op == Op::kMalloc || step.op == Op::kRealloc;
    if (step.op == Op::kLimit ||
        (takes_size && (step.size == 0 || step.size > kLargestUsualSize)) ||
        (takes_pointer &&
         (step.offset != 0 || !model->is_live(IdealHeap::offset_of(player.pointer_of(step)))))) {
      return &step - trace.steps.data();
    }
    player.play_call(step);
  }
  return trace.steps.size();
}

std::size_t settled_steps(const Trace& trace, ModelFactory make_model) {
  const Conventions& conventions = make_model.conventions;
  const std::unique_ptr<Model> model = make_model(trace.init().initial_size, trace.init().min_size);
  const IdealHeap heap(*model);
  Player player(heap, trace.names.size());
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    const Step& step = trace.steps[i];
    const void* const pointer = player.pointer_of(step);
    const bool is_request = step.op == Op::kMalloc || step.op == Op::kRealloc;
    if (is_request && pointer == nullptr && step.size == 0 &&
        conventions.size_zero == Conventions::SizeZero::kEither)
      return i;
    const Model::Offset block = IdealHeap::offset_of(pointer);
    const bool has_choice = step.op == Op::kRealloc && step.size > 0 && model->is_live(block) &&
                            conventions.realloc != Conventions::Realloc::kAsIfFreed;
    if (has_choice && must_reallocate(*model, block, step.size)) return i + 1;
    if (player.play_call(step).returned != nullptr && has_choice) return i;
  }
  return trace.steps.size();
}

bool must_reallocate(const Model& model, Model::Offset block, std::uint64_t size) {
  return (model.conventions().realloc == Conventions::Realloc::kInPlace &&
          model.holds(block, size)) ||
         model.clone()->allocate(size);
}

}  // namespace buddylab
