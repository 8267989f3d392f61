#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "allocator/heap.h"

namespace buddylab {

// The rules of an assignment, written as plainly as possible. A model knows blocks by their offset
// in the arena, holds no memory, and shares no code with the allocators that it judges.
class Model {
 public:
  using Offset = std::uint64_t;

  virtual ~Model() = default;

  // In these three, `size` must not be 0 and `block` must be live. A call that fails returns
  // nullopt and changes nothing.
  virtual std::optional<Offset> allocate(std::uint64_t size) = 0;
  virtual void release(Offset block) = 0;
  virtual std::optional<Offset> reallocate(Offset block, std::uint64_t size) = 0;

  // Whether an allocated block starts at `offset`.
  virtual bool is_live(Offset offset) const = 0;

  // Every block, in address order.
  virtual std::vector<Block> blocks() const = 0;
  // Whatever decides placement besides the blocks, such as where next fit will search from.
  virtual std::uint64_t hidden_state() const { return 0; }

  virtual std::unique_ptr<Model> clone() const = 0;
};

// Makes the model for the step `init initial_size min_size`. Returns nullptr if the rules define no
// such heap.
using ModelFactory = std::unique_ptr<Model> (*)(unsigned initial_size, unsigned min_size);

// Returns the factory of the model called `name`, such as "buddy", or nullptr if there is none.
ModelFactory find_model(std::string_view name);

}  // namespace buddylab
