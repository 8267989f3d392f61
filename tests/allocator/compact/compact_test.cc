// What the compact buddy allocator promises beyond the buddy rules.
#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <string>

#include "allocator/variant.h"
#include "golden/replay/variants.h"
#include "tests/allocator/call_sequences.h"
#include "tests/allocator/checked_heap.h"
#include "tests/catch.h"

namespace buddylab::testing {
namespace {

TEST_CASE("bookkeeping is 2 bytes and 3 bits a block") {
  const auto property = [](const CallSequence& sequence) {
    CheckedHeap heap(find_variant("buddy-compact"), sequence.setup);
    make_calls(sequence.calls, heap, [&] {
      const std::size_t spent = heap.bookkeeping_bytes();
      if (spent != 2 + (3 * heap.blocks().size() + 7) / 8) {
        throw std::logic_error(std::to_string(spent) + " bytes for " + heap.picture());
      }
    });
  };
  CHECK_THAT(find_counterexample({}, property), Catch::Equals(""));
}

TEST_CASE("only a call that needs a longer code fails under a limit") {
  CheckedHeap heap(find_variant("buddy-compact"), {10, 0});
  std::byte* const block = heap.allocate(64);
  heap.simulator().set_limit(heap.simulator().size());
  CHECK(heap.allocate(1) == nullptr);
  CHECK(heap.reallocate(block, 1) == nullptr);
  CHECK(heap.reallocate(block, 33) == block);
  CHECK(heap.allocate(256) != nullptr);
  CHECK(heap.picture() == "64 (64) (128) 256 (512)");
}

TEST_CASE("bytes that sbrk would not take back are used, and returned later") {
  const Variant variant = find_variant("buddy-compact");
  CheckedHeap heap(variant, {10, 0});
  // The heap as a refused shrink leaves it: zeros between the code and the two sizes.
  heap.simulator().sbrk(5);
  std::byte* const code = heap.start() + 1024;
  std::copy_n(code + 1, 2, code + 6);
  std::fill_n(code + 1, 5, std::byte{0});
  heap.simulator().set_limit(0);
  REQUIRE(heap.release(heap.allocate(1)));
  CHECK(heap.bookkeeping_bytes() == 3);
}

TEST_CASE("check() notices a code that is not a tree") {
  const Variant variant = find_variant("buddy-compact");
  CheckedHeap heap(variant, {5, 4});
  heap.allocate(16);
  std::byte& code = heap.start()[32];
  REQUIRE(code == std::byte{0b1'00'10'1});  // From the right: split, live, free, end.
  const auto is_accepted = [&](int bits) {
    code = static_cast<std::byte>(bits);
    return variant.check(heap.start());
  };
  CHECK(is_accepted(0b1'10'00'1));
  CHECK_FALSE(is_accepted(0b1'00'00'1));  // Two free buddies.
  CHECK_FALSE(is_accepted(0b1'10'1));     // Half a tree.
  CHECK_FALSE(is_accepted(0b1'10'10));    // Two trees.
  CHECK_FALSE(is_accepted(0xff));         // Splits without end.
  CHECK_FALSE(is_accepted(0));            // No closing bit.
}

}  // namespace
}  // namespace buddylab::testing
