#include "golden/trace/random.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "golden/model/model.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/rng.h"

namespace buddylab {
namespace {

class Generator {
 public:
  Generator(const RandomKind& kind, ModelFactory make_model, Rng& rng) : kind_(kind), rng_(rng) {
    while (!model_) {
      min_size_ = rng.between(kind.min_size.least, kind.min_size.most);
      initial_size_ = min_size_ + rng.between(kind.depth.least, kind.depth.most);
      model_ = make_model(initial_size_, min_size_);
    }
    add({.op = Op::kInit,
         .initial_size = static_cast<std::uint8_t>(initial_size_),
         .min_size = static_cast<std::uint8_t>(min_size_)});
  }

  Trace generate() {
    const unsigned between_infos = std::max(1U, kind_.steps / (kind_.steps > 1000 ? 4 : 40));
    for (unsigned i = 1; i <= kind_.steps; ++i) {
      add_call();
      if (i % between_infos == 0) add({.op = Op::kInfo});
    }
    if (kind_.limits > 0) add({.op = Op::kLimit, .size = kLimitOff});
    for (unsigned i = 0; kind_.frees > 0 && i < 200 && !live_.empty(); ++i) add_free();
    add({.op = Op::kInfo});
    return std::move(trace_);
  }

 private:
  struct Live {
    Name name;
    Model::Offset offset;
    std::uint64_t size;
  };

  void add_call() {
    std::uint64_t roll = rng_.between(0, 99);
    const auto hit = [&](unsigned chance) { return std::exchange(roll, roll - chance) < chance; };
    if (live_.empty()) return add_malloc();
    if (hit(kind_.frees)) return add_free();
    if (hit(kind_.reallocs)) return add_realloc();
    if (hit(kind_.bad_frees)) return add_bad_free();
    if (!hit(kind_.limits)) return add_malloc();
    const std::uint64_t grant = rng_.percent(50) ? 0 : rng_.between(1, 1U << rng_.between(1, 8));
    is_limited_ =
        add({.op = Op::kLimit, .size = rng_.percent(40) ? kLimitOff : grant}).size != kLimitOff;
  }

  void add_malloc() {
    const Step& step = add({.op = Op::kMalloc, .result = trace_.add_name(), .size = pick_size()});
    const auto offset = model_->allocate(step.size);
    if (offset && !is_limited_) live_.push_back({step.result, *offset, step.size});
  }

  void add_free() {
    const Live block = take_live();
    model_->release(block.offset);
    freed_.push_back(block);
    add({.op = Op::kFree, .pointer = block.name});
  }

  void add_realloc() {
    const Live block = take_live();
    const Step& step = add({.op = Op::kRealloc,
                            .result = trace_.add_name(),
                            .pointer = block.name,
                            .size = rng_.percent(15) ? block.size : pick_size()});
    const auto offset = model_->reallocate(block.offset, step.size);
    if (!is_limited_) live_.push_back(offset ? Live{step.result, *offset, step.size} : block);
  }

  void add_bad_free() {
    const Live& block = live_[rng_.between(0, live_.size() - 1)];
    const Live* const stale =
        freed_.empty() ? nullptr : &freed_[rng_.between(0, freed_.size() - 1)];
    const std::uint64_t roll = rng_.between(0, 9);
    if (roll < 4 && stale != nullptr &&
        std::ranges::count(live_, stale->offset, &Live::offset) == 0) {
      add({.op = Op::kFree, .pointer = stale->name});
    } else if (roll < 9 && block.size > 1) {
      const std::uint64_t inside = rng_.between(1, block.size - 1);
      add({.op = Op::kFree,
           .pointer = block.name,
           .offset = roll % 2 == 0 ? std::bit_floor(inside) : inside});
    } else {
      add({.op = Op::kFree, .pointer = kOutside});
    }
  }

  // Picks a request size. Every power of two is equally likely as its scale, and the boundary cases
  // (exactly a power of two, and one byte more) are made common.
  std::uint64_t pick_size() {
    const unsigned largest =
        std::max(min_size_, initial_size_ - std::min(initial_size_, kind_.largest_request_shift));
    const std::uint64_t power_of_two = std::uint64_t{1} << rng_.between(min_size_, largest);
    const std::uint64_t roll = rng_.between(0, 9);
    return roll < 3    ? power_of_two
           : roll == 3 ? power_of_two + 1
                       : rng_.between(power_of_two / 4 + 1, power_of_two);
  }

  Live take_live() {
    std::swap(live_[rng_.between(0, live_.size() - 1)], live_.back());
    const Live block = live_.back();
    live_.pop_back();
    return block;
  }

  const Step& add(Step step) {
    step.line = trace_.steps.size() + 1;
    return trace_.steps.emplace_back(step);
  }

  const RandomKind& kind_;
  Rng& rng_;
  unsigned initial_size_ = 0;
  unsigned min_size_ = 0;
  // A call that is made under a limit may fail, so its block is never used again.
  bool is_limited_ = false;
  std::unique_ptr<Model> model_;
  Trace trace_;
  std::vector<Live> live_;
  std::vector<Live> freed_;
};

}  // namespace

Trace random_trace(const RandomKind& kind, ModelFactory make_model, Rng& rng) {
  return Generator(kind, make_model, rng).generate();
}

}  // namespace buddylab
