#include "tests/allocator/call_sequences.h"

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>
#include <valgrind/valgrind.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <ostream>
#include <sstream>
#include <string>
#include <vector>

#include "tests/allocator/checked_heap.h"

namespace buddylab::testing {

// How RapidCheck prints a counterexample. It looks for a function of this name.
void showValue(const CallSequence& sequence, std::ostream& out) {
  constexpr std::array kNames{"allocate", "release", "reallocate", "release stray",
                              "reallocate stray"};
  const HeapSetup& setup = sequence.setup;
  out << "init " << setup.initial_size << ' ' << setup.min_size << ", skew " << setup.skew
      << ", initial break " << setup.initial_break;
  for (const HeapCall& call : sequence.calls) {
    out << '\n' << kNames.at(call.kind) << ", size " << call.size << ", pick " << call.pick;
  }
}

namespace {

namespace gen = rc::gen;

// A number from `low` to `high`. Without resize(), RapidCheck would keep to the low end in early
// cases.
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

rc::Gen<HeapCall> calls(unsigned largest) {
  const auto kinds = gen::weightedElement<HeapCall::Kind>({{10, HeapCall::kAllocate},
                                                           {6, HeapCall::kRelease},
                                                           {4, HeapCall::kReallocate},
                                                           {1, HeapCall::kReleaseStray},
                                                           {1, HeapCall::kReallocateStray}});
  return gen::apply([](auto... fields) { return HeapCall{fields...}; }, kinds, sizes(largest),
                    between<std::size_t>(0, 999));
}

rc::Gen<CallSequence> sequences(const SequenceLimits& limits) {
  return gen::exec([limits] {
    HeapSetup setup;
    setup.initial_size = *between(limits.smallest_arena, limits.largest_arena);
    setup.min_size = *between(0U, std::min(setup.initial_size, limits.largest_min_size));
    setup.skew = *gen::oneOf(gen::just<std::size_t>(0), between<std::size_t>(0, 65));
    setup.initial_break = *gen::element(0, 0, 0, 1, 100, 5000);
    // Large requests fill the arena and fail; small ones make many blocks.
    const unsigned largest = *between(setup.initial_size / 2, setup.initial_size);
    return CallSequence{setup, *gen::container<std::vector<HeapCall>>(calls(largest))};
  });
}

}  // namespace

std::string find_counterexample(const SequenceLimits& limits,
                                const std::function<void(const CallSequence&)>& property) {
  rc::detail::TestParams params;
  params.seed = 2017;
  params.maxSuccess = RUNNING_ON_VALGRIND ? std::max(2, limits.sequences / 10) : limits.sequences;
  params.maxSize = limits.calls;
  rc::detail::TestListenerAdapter silent;
  const auto result = rc::detail::checkTestable([&] { property(*sequences(limits)); },
                                                rc::detail::TestMetadata{}, params, silent);
  if (result.is<rc::detail::SuccessResult>()) return "";
  std::ostringstream message;
  rc::detail::printResultMessage(result, message);
  return message.str();
}

void make_calls(const std::vector<HeapCall>& calls, CheckedHeap& heap,
                const std::function<void()>& after_each) {
  if (!heap.is_usable()) return;
  constexpr std::size_t kLargestCopy = std::size_t{1} << 20;
  std::vector<std::byte*> seen{heap.start()};
  for (const HeapCall& call : calls) {
    const std::vector<std::byte*> live = heap.live();
    std::byte* const block = live.empty() ? heap.start() : live[call.pick % live.size()];
    // A stale pointer, or one near it. It may well be the start of another block by now.
    std::byte* const stray = seen[call.pick % seen.size()] + (call.pick % 2 == 0 ? 0 : call.size);
    std::byte* result = nullptr;
    switch (call.kind) {
      case HeapCall::kAllocate:
        result = heap.allocate(call.size);
        break;
      case HeapCall::kRelease:
        heap.release(block);
        break;
      case HeapCall::kReallocate:
        result = heap.reallocate(block, std::min(call.size, kLargestCopy));
        break;
      case HeapCall::kReleaseStray:
        heap.release(stray);
        break;
      case HeapCall::kReallocateStray:
        result = heap.reallocate(stray, std::min(call.size, kLargestCopy));
        break;
    }
    if (result != nullptr) seen.push_back(result);
    after_each();
  }
  heap.release_all();
  after_each();
}

}  // namespace buddylab::testing
