// A program written against the headers that release 1 documented. It must compile and pass as it
// stands, in every later release.
#include <string>
#include <vector>

#include "allocator/debug/heap.h"
#include "allocator/fit/heap.h"
#include "allocator/survey.h"
#include "m61.hh"
#include "simulator.h"
#include "tests/catch.h"
#include "virtual_alloc.h"
#include "virtual_sbrk.h"

namespace {

using buddylab::Simulator;

TEST_CASE("simulator.h") {
  Simulator heap(buddylab::SimulatorOptions{
      .capacity = 1 << 20, .fill = buddylab::Fill::kJunk, .slack = 4096, .skew = 8});
  const Simulator::Use use(heap);
  CHECK(virtual_sbrk(100) == heap.start());
  CHECK(heap.sbrk(-40) == heap.start() + 100);
  heap.set_limit(70);
  CHECK(reinterpret_cast<std::intptr_t>(heap.sbrk(11)) == -1);
  heap.set_limit(Simulator::kNoLimit);
  heap.refuse_after(0);
  CHECK(reinterpret_cast<std::intptr_t>(heap.sbrk(1)) == -1);
  CHECK(std::vector{heap.size(), heap.peak(), heap.growths(), heap.refusals(), heap.capacity()} ==
        std::vector<std::size_t>{60, 100, 3, 2, 1 << 20});
  CHECK(buddylab::Fill::kNone != buddylab::Fill::kZero);
}

TEST_CASE("virtual_alloc.h") {
  Simulator heap;
  const Simulator::Use use(heap);
  init_allocator(heap.start(), 12, 4);
  void* const block = virtual_realloc(heap.start(), virtual_malloc(heap.start(), 10), 100);
  CHECK(virtual_free(heap.start(), block) == 0);
  CHECK(virtual_free(heap.start(), block) != 0);
}

TEMPLATE_TEST_CASE("the fit heaps, and survey.h", "", buddylab::fit::FirstFit,
                   buddylab::fit::NextFit, buddylab::fit::BestFit, buddylab::fit::WorstFit) {
  using buddylab::fit::Refusal;
  static_assert(buddylab::Heap<TestType>);
  Simulator memory;
  const Simulator::Use use(memory);
  TestType::init_bytes(memory.start(), 1000, 8, 2000);
  TestType heap(memory.start());
  auto* const block = static_cast<char*>(heap.reallocate(heap.allocate(10), 100));
  CHECK(heap.usable_size(block) == 104);
  CHECK(heap.refusal(block) == Refusal::kNone);
  CHECK(heap.refusal(&memory) == Refusal::kOutsideHeap);
  CHECK(heap.refusal(block + 1) == Refusal::kMisaligned);
  CHECK(heap.refusal(block + 400) == Refusal::kAlreadyFree);
  CHECK(heap.refusal(block + 8) == Refusal::kInsideBlock);
  CHECK(std::string(describe(heap.refusal(block + 8))) == "inside a block");
  CHECK(std::string(describe(Refusal::kHeapDamaged)) == "the heap is damaged");
  CHECK(heap.holes_for(100) == 1);
  std::vector<std::size_t> leaked;
  heap.leaks([&](void* /*pointer*/, std::size_t size) { leaked.push_back(size); });
  CHECK(leaked == std::vector<std::size_t>{100});

  std::vector<buddylab::Block> blocks;
  heap.walk([&](const buddylab::Block& each) { blocks.push_back(each); });
  CHECK(blocks.at(0) == buddylab::Block{.offset = 0, .size = 112, .allocated = true});
  const buddylab::Survey totals = buddylab::survey(heap);
  CHECK(std::vector{totals.used, totals.free, totals.live_blocks, totals.holes,
                    totals.largest_hole} == std::vector<std::uint64_t>{112, 888, 1, 1, 888});
  CHECK(totals.external_fragmentation() == 0);
  CHECK(totals.internal_fragmentation(heap.requested()) == Approx(12.0 / 112));
  std::string map(5, ' ');
  buddylab::draw_map(heap, map);
  CHECK(map == "#....");

  heap.check_before_every_call(true);
  CHECK(heap.extend(1000));
  CHECK(heap.size() == 2000);
  CHECK(heap.release(heap.allocate(0)));
  CHECK(heap.check());
}

TEMPLATE_TEST_CASE("the debugging heap", "", buddylab::debug::OverBuddy,
                   buddylab::debug::Heap<buddylab::buddy::Heap>,
                   buddylab::debug::Heap<buddylab::fit::Heap<buddylab::fit::Best>>) {
  using buddylab::debug::Site;
  Simulator memory;
  const Simulator::Use use(memory);
  TestType::init(memory.start(), 16, 4);
  TestType heap(memory.start());
  void* const block = heap.reallocate(heap.allocate_zeroed(2, 5), 30, Site{"a.c", 7});
  CHECK(heap.usable_size(block) == 30);
  std::string leaked;
  heap.leaks([&](void* /*pointer*/, std::size_t size, Site site) {
    leaked += site.file + (":" + std::to_string(site.line) + " " + std::to_string(size));
  });
  CHECK(leaked == "a.c:7 30");
  CHECK(heap.release(block, Site{"a.c", 8}));
  CHECK_FALSE(heap.release(block));
  CHECK(heap.allocate(1 << 20) == nullptr);
  heap.drain();
  heap.print_leaks(stdout);
  CHECK(heap.check());
  const buddylab::debug::Statistics totals = heap.statistics();
  CHECK(std::vector{totals.nactive, totals.active_size, totals.ntotal, totals.total_size,
                    totals.nfail, totals.fail_size,
                    totals.bugs} == std::vector<unsigned long long>{0, 0, 2, 40, 1, 1 << 20, 1});
  CHECK(totals.heap_min < totals.heap_max);
}

TEST_CASE("m61.hh") {
  m61_free(m61_realloc(m61_calloc(2, 3), 10, "a.c", 1));
  const std::vector<int, m61_allocator<int>> numbers(4);
  m61_free(m61_malloc(1));
  m61_print_statistics();
  m61_print_leak_report();
  const m61_statistics totals = m61_get_statistics();
  CHECK(std::vector{totals.nactive, totals.active_size, totals.ntotal} ==
        std::vector<unsigned long long>{1, 16, 4});
}

}  // namespace
