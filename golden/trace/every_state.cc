#include "golden/trace/every_state.h"

#include <algorithm>
#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "allocator/heap.h"
#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostStepsInATrace = 100;

// The least and the greatest request that get a block of the same size.
struct SizeClass {
  std::uint64_t least;
  std::uint64_t most;
};

struct Transition {
  Op op;
  Model::Offset block;  // For free and realloc.
  SizeClass size;       // For malloc and realloc.
  std::size_t next;     // The state that it leads to.
};

struct State {
  std::unique_ptr<Model> model;
  std::vector<Transition> transitions;
  std::vector<std::size_t> untried;  // Indices of the transitions that still have to be tested.
};

std::vector<SizeClass> size_classes(const Model& empty) {
  std::map<std::uint64_t, SizeClass> by_block_size;
  for (std::uint64_t size = 1;; ++size) {
    const std::unique_ptr<Model> model = empty.clone();
    if (!model->allocate(size)) break;
    by_block_size.try_emplace(model->blocks()[0].size, SizeClass{size, size}).first->second.most =
        size;
  }
  std::vector<SizeClass> classes;
  classes.reserve(by_block_size.size());
  for (const auto& [block_size, size_class] : by_block_size) classes.push_back(size_class);
  return classes;
}

// Finds every state that can be reached from the empty heap, which is state 0.
std::vector<State> explore(const Model& empty, StateCalls calls) {
  const std::vector<SizeClass> sizes = size_classes(empty);
  std::vector<State> states;
  std::map<std::vector<std::uint64_t>, std::size_t> numbers;
  const auto number_of = [&](std::unique_ptr<Model> model) {
    std::vector<std::uint64_t> key = {model->hidden_state()};
    for (const Block& block : model->blocks())
      key.push_back(2 * block.size + (block.allocated ? 1 : 0));
    const auto [entry, is_new] = numbers.try_emplace(std::move(key), states.size());
    if (is_new) states.push_back({std::move(model)});
    return entry->second;
  };
  number_of(empty.clone());
  for (std::size_t from = 0; from < states.size(); ++from) {
    const auto add = [&](Op op, Model::Offset block, SizeClass size) {
      std::unique_ptr<Model> model = states[from].model->clone();
      if (op == Op::kMalloc) model->allocate(size.most);
      if (op == Op::kFree) model->release(block);
      if (op == Op::kRealloc) model->reallocate(block, size.most);
      const std::size_t next = number_of(std::move(model));
      State& state = states[from];
      if ((op == Op::kRealloc) == (calls == StateCalls::kRealloc))
        state.untried.push_back(state.transitions.size());
      state.transitions.push_back({op, block, size, next});
    };
    for (const SizeClass size : sizes) add(Op::kMalloc, 0, size);
    for (const Block& block : states[from].model->blocks()) {
      if (!block.allocated) continue;
      add(Op::kFree, block.offset, {});
      if (calls != StateCalls::kRealloc) continue;
      for (const SizeClass size : sizes) add(Op::kRealloc, block.offset, size);
    }
  }
  return states;
}

// The shortest way from a state to one that has an untried transition, or nullopt if none is left.
std::optional<std::vector<Transition>> way_to_untried(const std::vector<State>& states,
                                                      std::size_t from) {
  if (!states[from].untried.empty()) return std::vector<Transition>();
  struct Arrival {
    std::size_t previous;
    const Transition* by = nullptr;
  };
  std::vector<Arrival> arrivals(states.size());
  std::vector<std::size_t> queue = {from};
  for (std::size_t i = 0; i < queue.size(); ++i) {
    std::size_t at = queue[i];
    if (!states[at].untried.empty()) {
      std::vector<Transition> way;
      for (; at != from; at = arrivals[at].previous) way.insert(way.begin(), *arrivals[at].by);
      return way;
    }
    for (const Transition& transition : states[at].transitions) {
      if (transition.next == from || arrivals[transition.next].by != nullptr) continue;
      arrivals[transition.next] = {at, &transition};
      queue.push_back(transition.next);
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Trace> every_state(ModelFactory make_model, Geometry geometry, StateCalls calls) {
  std::vector<State> states = explore(*make_model(geometry.initial_size, geometry.min_size), calls);
  std::vector<Trace> traces;
  std::size_t requests = 0;
  // Each trace walks from the empty heap, always to the nearest transition that has not been tried.
  while (way_to_untried(states, 0)) {
    TraceBuilder builder(make_model, geometry);
    std::size_t at = 0;
    const auto follow = [&](const Transition& transition) {
      // Requests take turns at the two ends of their class.
      const std::uint64_t size = ++requests % 3 == 0 ? transition.size.least : transition.size.most;
      if (transition.op == Op::kMalloc) builder.malloc(size);
      if (transition.op == Op::kFree) builder.free(transition.block);
      if (transition.op == Op::kRealloc) builder.realloc(transition.block, size);
      at = transition.next;
    };
    while (builder.trace().steps.size() < kMostStepsInATrace) {
      const std::optional<std::vector<Transition>> way = way_to_untried(states, at);
      if (!way) break;
      std::ranges::for_each(*way, follow);
      State& state = states[at];
      follow(state.transitions[state.untried.back()]);
      state.untried.pop_back();
      builder.info();
    }
    traces.push_back(builder.trace());
  }
  return traces;
}

}  // namespace buddylab
