#include "tests/allocator/scripts.h"

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>
#include <valgrind/valgrind.h>

#include <algorithm>
#include <array>
#include <ostream>
#include <sstream>

namespace buddylab::testing {

// RapidCheck finds this by its name.
void showValue(const Script& script, std::ostream& out) {
  constexpr std::array kNames{"allocate", "release", "reallocate", "release stray",
                              "reallocate stray"};
  const Setup& setup = script.setup;
  out << "init " << setup.initial_size << ' ' << setup.min_size << ", skew " << setup.skew
      << ", head start " << setup.head_start;
  for (const Step& step : script.steps) {
    out << '\n' << kNames.at(step.kind) << ", size " << step.size << ", pick " << step.pick;
  }
}

namespace {

namespace gen = rc::gen;

// Left to itself, RapidCheck keeps to the low end of a range in its early cases.
template <class T>
rc::Gen<T> between(T low, T high) {
  return gen::resize(rc::kNominalSize, gen::inRange<T>(low, high + 1));
}

// Sizes of every order up to `largest`, often at a power of two or just past one.
rc::Gen<std::size_t> sizes(unsigned largest) {
  return gen::apply(
      [](unsigned order, std::size_t choice) {
        const std::size_t power = std::size_t{1} << order;
        return choice < 200 ? power + choice % 2 : 1 + choice * 0x9e3779b97f4a7c15 % power;
      },
      between(0U, largest), between<std::size_t>(0, 600));
}

rc::Gen<Step> steps(unsigned largest) {
  const auto kinds = gen::weightedElement<Step::Kind>({{10, Step::kAllocate},
                                                       {6, Step::kRelease},
                                                       {4, Step::kReallocate},
                                                       {1, Step::kReleaseStray},
                                                       {1, Step::kReallocateStray}});
  return gen::apply([](auto... fields) { return Step{fields...}; }, kinds, sizes(largest),
                    between<std::size_t>(0, 999));
}

rc::Gen<Script> scripts(const Shape& shape) {
  return gen::exec([shape] {
    Setup setup;
    setup.initial_size = *between(shape.smallest_arena, shape.largest_arena);
    setup.min_size = *between(0U, std::min(setup.initial_size, shape.largest_min_size));
    setup.skew = *gen::oneOf(gen::just<std::size_t>(0), between<std::size_t>(0, 65));
    setup.head_start = *gen::element(0, 0, 0, 1, 100, 5000);
    // Large requests fill the arena and fail; small ones make many blocks.
    const unsigned largest = *between(setup.initial_size / 2, setup.initial_size);
    return Script{setup, *gen::container<std::vector<Step>>(steps(largest))};
  });
}

}  // namespace

std::string find_counterexample(const Shape& shape,
                                const std::function<void(const Script&)>& property) {
  rc::detail::TestParams params;
  params.seed = 2017;
  params.maxSuccess = RUNNING_ON_VALGRIND ? std::max(2, shape.scripts / 10) : shape.scripts;
  params.maxSize = shape.steps;
  rc::detail::TestListenerAdapter silent;
  const auto result = rc::detail::checkTestable([&] { property(*scripts(shape)); },
                                                rc::detail::TestMetadata{}, params, silent);
  if (result.is<rc::detail::SuccessResult>()) return "";
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  return message.str();
}

void play(const std::vector<Step>& steps, WatchedHeap& heap,
          const std::function<void()>& after_each) {
  if (!heap.is_usable()) return;
  constexpr std::size_t kLargestCopy = std::size_t{1} << 20;
  std::vector<std::byte*> seen{heap.start()};
  for (const Step& step : steps) {
    const std::vector<std::byte*> live = heap.live();
    std::byte* const block = live.empty() ? heap.start() : live[step.pick % live.size()];
    // A stale pointer, or one near it. It may well be the start of another block by now.
    std::byte* const stray = seen[step.pick % seen.size()] + (step.pick % 2 == 0 ? 0 : step.size);
    std::byte* result = nullptr;
    switch (step.kind) {
      case Step::kAllocate:
        result = heap.allocate(step.size);
        break;
      case Step::kRelease:
        heap.release(block);
        break;
      case Step::kReallocate:
        result = heap.reallocate(block, std::min(step.size, kLargestCopy));
        break;
      case Step::kReleaseStray:
        heap.release(stray);
        break;
      case Step::kReallocateStray:
        result = heap.reallocate(stray, std::min(step.size, kLargestCopy));
        break;
    }
    if (result != nullptr) seen.push_back(result);
    after_each();
  }
  heap.release_all();
  after_each();
}

}  // namespace buddylab::testing
