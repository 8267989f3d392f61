#include "tools/grader/traces/random.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace buddylab {
namespace {

constexpr RandomKind kKinds[] = {
    {.name = "mallocs", .description = "Random mallocs.", .steps = 40, .frees = 0},
    {.name = "frees", .description = "Random mallocs and frees."},
    {.name = "reallocs",
     .description = "Random mallocs, frees and reallocs.",
     .frees = 22,
     .reallocs = 40},
    {.name = "crowded",
     .description = "Random calls in a small arena, where many must fail.",
     .depth = {2, 5},
     .frees = 20,
     .reallocs = 40,
     .largest_share = 0},
    {.name = "bad-frees",
     .description = "Random calls, with frees that must be refused.",
     .frees = 25,
     .bad_frees = 25},
    {.name = "refusals",
     .description = "Random calls, with sbrk refusing at random points.",
     .frees = 25,
     .reallocs = 15,
     .limits = 15},
    {.name = "min-size-zero",
     .description = "Random calls when min_size is 0.",
     .min_size = {0, 0},
     .reallocs = 15},
    {.name = "one-block",
     .description = "Random calls in an arena that cannot be split.",
     .min_size = {5, 12},
     .depth = {0, 0},
     .steps = 20,
     .reallocs = 15,
     .largest_share = 0},
    {.name = "deep",
     .description = "Random calls with long chains of splits.",
     .depth = {9, 11},
     .steps = 50,
     .frees = 45},
    {.name = "many-blocks",
     .description = "Random calls with some two thousand live blocks.",
     .min_size = {3, 5},
     .depth = {12, 12},
     .steps = 3000,
     .frees = 15,
     .reallocs = 5,
     .largest_share = 11},
};

class Generator {
 public:
  Generator(const RandomKind& kind, ModelFactory make_model, Dice& dice)
      : kind_(kind), dice_(dice) {
    while (!model_) {
      min_size_ = dice.between(kind.min_size.least, kind.min_size.most);
      initial_size_ = min_size_ + dice.between(kind.depth.least, kind.depth.most);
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
    std::uint64_t roll = dice_.between(0, 99);
    const auto hit = [&](unsigned chance) { return std::exchange(roll, roll - chance) < chance; };
    if (live_.empty()) return add_malloc();
    if (hit(kind_.frees)) return add_free();
    if (hit(kind_.reallocs)) return add_realloc();
    if (hit(kind_.bad_frees)) return add_bad_free();
    if (!hit(kind_.limits)) return add_malloc();
    const std::uint64_t grant = dice_.percent(50) ? 0 : dice_.between(1, 1U << dice_.between(1, 8));
    add({.op = Op::kLimit, .size = dice_.percent(40) ? kLimitOff : grant});
  }

  void add_malloc() {
    const Step& step = add({.op = Op::kMalloc, .result = trace_.add_name(), .size = pick_size()});
    if (const auto offset = model_->allocate(step.size))
      live_.push_back({step.result, *offset, step.size});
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
                            .size = dice_.percent(15) ? block.size : pick_size()});
    if (const auto offset = model_->reallocate(block.offset, step.size)) {
      live_.push_back({step.result, *offset, step.size});
    } else if (kind_.limits == 0) {
      // After a refusal there may be more room than the model thinks, and the name may be stale.
      live_.push_back(block);
    }
  }

  void add_bad_free() {
    const Live& block = live_[dice_.between(0, live_.size() - 1)];
    const Live* const stale =
        freed_.empty() ? nullptr : &freed_[dice_.between(0, freed_.size() - 1)];
    const std::uint64_t roll = dice_.between(0, 9);
    if (roll < 4 && stale != nullptr &&
        std::ranges::count(live_, stale->offset, &Live::offset) == 0) {
      add({.op = Op::kFree, .pointer = stale->name});
    } else if (roll < 9 && block.size > 1) {
      const std::uint64_t inside = dice_.between(1, block.size - 1);
      add({.op = Op::kFree,
           .pointer = block.name,
           .offset = roll % 2 == 0 ? std::bit_floor(inside) : inside});
    } else {
      add({.op = Op::kFree, .pointer = dice_.percent(50) ? kOutside : kNull});
    }
  }

  // Every order is equally likely, and sizes at the edge of one are common.
  std::uint64_t pick_size() {
    const unsigned largest =
        std::max(min_size_, initial_size_ - std::min(initial_size_, kind_.largest_share));
    const std::uint64_t whole = std::uint64_t{1} << dice_.between(min_size_, largest);
    const std::uint64_t roll = dice_.between(0, 9);
    return roll < 3 ? whole : roll == 3 ? whole + 1 : dice_.between(whole / 4 + 1, whole);
  }

  Live take_live() {
    std::swap(live_[dice_.between(0, live_.size() - 1)], live_.back());
    const Live block = live_.back();
    live_.pop_back();
    return block;
  }

  const Step& add(Step step) {
    step.line = trace_.steps.size() + 1;
    return trace_.steps.emplace_back(step);
  }

  const RandomKind& kind_;
  Dice& dice_;
  unsigned initial_size_ = 0;
  unsigned min_size_ = 0;
  std::unique_ptr<Model> model_;
  Trace trace_;
  std::vector<Live> live_;
  std::vector<Live> freed_;
};

}  // namespace

std::span<const RandomKind> random_kinds() { return kKinds; }

Trace random_trace(const RandomKind& kind, ModelFactory make_model, Dice& dice) {
  return Generator(kind, make_model, dice).generate();
}

}  // namespace buddylab
