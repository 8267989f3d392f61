#include "tests/allocator/checked_heap.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "allocator/break.h"
#include "allocator/heap.h"
#include "allocator/variant.h"
#include "golden/model/model.h"
#include "virtual_sbrk/simulator.h"

namespace buddylab::testing {
namespace {

void expect(bool holds, const char* promise) {
  if (!holds) throw std::logic_error(std::string("broken promise: ") + promise);
}

// Calls visit(offset, value) for the bytes of a block that are written and checked: both ends, and
// a few in between. So a block of 4 GiB costs no more than a small one.
template <class Visit>
void for_each_sample(std::size_t size, std::size_t seed, Visit visit) {
  constexpr std::size_t kEdge = 48;
  for (std::size_t i = 0; i < size; ++i) {
    visit(i, static_cast<std::byte>(seed * 37 + i * 11 + i / 256));
    if (i >= kEdge && i + kEdge < size) i = std::min(i + size / 8, size - kEdge - 1);
  }
}

// Checks the first `kept` bytes of a block that was filled when it had `size` bytes.
void expect_contents(const std::byte* block, std::size_t size, std::size_t seed, std::size_t kept) {
  for_each_sample(size, seed, [&](std::size_t i, std::byte value) {
    expect(i >= kept || block[i] == value, "a block keeps its contents");
  });
}

}  // namespace

CheckedHeap::CheckedHeap(const Variant& variant, const HeapSetup& setup)
    : variant_(variant),
      initial_size_(setup.initial_size),
      simulator_({.fill = Fill::kJunk, .skew = setup.skew}) {
  simulator_.sbrk(setup.initial_break);
  simulator_.set_limit(setup.limit);
  if (setup.refuse_after) simulator_.refuse_after(*setup.refuse_after);
  variant_.functions.init(start(), static_cast<std::uint8_t>(setup.initial_size),
                          static_cast<std::uint8_t>(setup.min_size));
  refusing_ = was_refused();
  // A heap that refuses everything keeps every other promise, so a test must not get one by chance.
  expect(!refusing_ || setup.limit != Simulator::kNoLimit || setup.refuse_after.has_value(),
         "init gets its memory unless the test withholds it");
  usable_ = !refusing_ || std::cmp_not_equal(simulator_.size(), setup.initial_break);
  if (!usable_) return;
  if (!refusing_ && !variant_.rules.empty()) {
    const ModelFactory make_model = find_model(variant_.rules);
    expect(static_cast<bool>(make_model), "a variant's rules name a model");
    model_ = make_model(setup.initial_size, setup.min_size);
    refusing_ = model_ == nullptr;
  }
  expect_consistent(true);
}

std::byte* CheckedHeap::allocate(std::size_t size) {
  auto* const block = static_cast<std::byte*>(variant_.allocate(start(), size, nullptr));
  const bool was_denied_memory = was_refused() && block == nullptr;
  if (model_ && !was_denied_memory) expect_placed(block, model_->allocate(size));
  if (block != nullptr) check_and_fill(block, size);
  expect_consistent(block != nullptr);
  return block;
}

bool CheckedHeap::release(std::byte* pointer) {
  const auto old = live_.extract(pointer);
  if (old) expect_contents(pointer, old.mapped().size, old.mapped().seed, SIZE_MAX);
  const bool released = variant_.functions.free(start(), pointer) == 0;
  expect(released == !old.empty(), "free takes the start of a live block, and nothing else");
  expect(variant_.usable_size(start(), pointer) == 0, "only a live block has a usable size");
  was_refused();  // So that a refusal here is not put down to the next call.
  if (model_ && released) model_->release(address_of(pointer) - origin_);
  expect_consistent(released);
  return released;
}

std::byte* CheckedHeap::reallocate(std::byte* pointer, std::size_t size) {
  auto* const block = static_cast<std::byte*>(variant_.reallocate(start(), pointer, size, nullptr));
  const bool was_denied_memory = was_refused() && block == nullptr;
  const bool was_live = live_.contains(pointer);
  expect(was_live || block == nullptr, "realloc takes the start of a live block, and nothing else");
  if (model_ && was_live && !was_denied_memory) {
    expect_placed(block, model_->reallocate(address_of(pointer) - origin_, size));
  }
  if (was_live) {
    const FilledBlock old = live_.at(pointer);
    expect_contents(block ? block : pointer, old.size, old.seed, block ? size : SIZE_MAX);
  }
  if (block != nullptr) {
    live_.erase(pointer);
    check_and_fill(block, size);
  }
  expect_consistent(block != nullptr);
  return block;
}

std::vector<std::byte*> CheckedHeap::allocate_all(std::initializer_list<std::size_t> sizes) {
  std::vector<std::byte*> blocks;
  for (const std::size_t size : sizes) blocks.push_back(allocate(size));
  return blocks;
}

void CheckedHeap::release_all() {
  for (std::byte* block : live()) release(block);
}

std::vector<std::byte*> CheckedHeap::live() const {
  std::vector<std::byte*> pointers;
  pointers.reserve(live_.size());
  for (const auto& [pointer, contents] : live_) pointers.push_back(pointer);
  return pointers;
}

std::string CheckedHeap::picture() const {
  std::string text;
  for (const Block& block : blocks()) {
    if (!text.empty()) text += ' ';
    text += block.allocated ? std::to_string(block.size) : '(' + std::to_string(block.size) + ')';
  }
  return text;
}

// Whether sbrk has refused since this was last asked.
bool CheckedHeap::was_refused() {
  return std::exchange(refusals_, simulator_.refusals()) != simulator_.refusals();
}

// Checks where a new block lies, and fills it up to the last byte that the variant calls usable.
void CheckedHeap::check_and_fill(std::byte* pointer, std::size_t size) {
  expect(!refusing_, "after a failed init, the heap refuses every request");
  const FilledBlock contents{variant_.usable_size(start(), pointer), ++seeds_};
  expect(contents.size >= size, "a block is as large as was asked");
  expect(pointer >= start() && pointer + contents.size <= start() + simulator_.size(),
         "a block lies in the heap");
  const auto next = live_.lower_bound(pointer);
  expect(next == live_.end() || pointer + contents.size <= next->first, "blocks do not overlap");
  if (next != live_.begin()) {
    const auto& [previous, its] = *std::prev(next);
    expect(previous + its.size <= pointer, "blocks do not overlap");
  }
  for_each_sample(contents.size, contents.seed,
                  [&](std::size_t i, std::byte value) { pointer[i] = value; });
  live_.emplace(pointer, contents);
}

void CheckedHeap::expect_placed(const std::byte* pointer, std::optional<Model::Offset> offset) {
  expect((pointer != nullptr) == offset.has_value(), "a request succeeds when the model's does");
  if (!offset) return;
  if (origin_ == 0) origin_ = address_of(pointer) - *offset;
  expect(address_of(pointer) == origin_ + *offset, "a block is where the model puts it");
}

void CheckedHeap::expect_consistent(bool changed) {
  expect(variant_.check(start()), "check() holds after every call");
  std::vector<Block> now = blocks();
  std::uint64_t end = 0;
  std::size_t allocated = 0;
  for (const Block& block : now) {
    expect(block.offset >= end && block.size > 0, "walk() goes in address order");
    end = block.offset + block.size;
    allocated += block.allocated ? 1 : 0;
  }
  // Without a model, a variant may hold freed blocks back, and let them go when a request fails.
  expect(allocated >= live_.size(), "walk() shows every live block");
  if (model_) {
    expect(now == model_->blocks(), "the blocks are the model's");
    expect(changed || (now == blocks_ && simulator_.size() == size_), "a failure changes nothing");
  }
  blocks_ = std::move(now);
  size_ = simulator_.size();
}

}  // namespace buddylab::testing
