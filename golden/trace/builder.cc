#include "golden/trace/builder.h"

#include "golden/model/model.h"
#include "golden/trace/step.h"

namespace buddylab {

TraceBuilder::TraceBuilder(ModelFactory make_model, Geometry geometry)
    : model_(make_model(geometry.initial_size, geometry.min_size)) {
  add({.op = Op::kInit,
       .initial_size = geometry.initial_size,
       .min_size = geometry.min_size,
       .offset = geometry.first_payload});
}

TraceBuilder::TraceBuilder(const TraceBuilder& other)
    : model_(other.model_->clone()), live_(other.live_), trace_(other.trace_) {}

std::optional<Model::Offset> TraceBuilder::malloc(std::uint64_t size) {
  add({.op = Op::kMalloc, .size = size});
  const std::optional<Model::Offset> block = model_->allocate(size);
  if (block) live_[*block] = trace_.steps.back().result;
  return block;
}

void TraceBuilder::free(Model::Offset block) {
  add({.op = Op::kFree, .pointer = live_.extract(block).mapped()});
  model_->release(block);
}

std::optional<Model::Offset> TraceBuilder::realloc(Model::Offset block, std::uint64_t size) {
  add({.op = Op::kRealloc, .pointer = live_.at(block), .size = size});
  const std::optional<Model::Offset> moved = model_->reallocate(block, size);
  if (!moved) return moved;
  live_.erase(block);
  live_[*moved] = trace_.steps.back().result;
  return moved;
}

void TraceBuilder::add(Step step) {
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) step.result = trace_.add_name();
  step.line = trace_.steps.size() + 1;
  trace_.steps.push_back(step);
}

std::uint64_t TraceBuilder::largest_request(std::optional<Model::Offset> block) const {
  std::uint64_t fits = 0;
  for (std::uint64_t too_large = arena_bytes() + 1; fits + 1 < too_large;) {
    const std::uint64_t size = (fits + too_large) / 2;
    const std::unique_ptr<Model> copy = model_->clone();
    ((block ? copy->reallocate(*block, size) : copy->allocate(size)) ? fits : too_large) = size;
  }
  return fits;
}

}  // namespace buddylab
