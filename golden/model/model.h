#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "allocator/heap.h"

namespace buddylab {

// The parts of the rules that differ from course to course.
struct Conventions {
  // Where realloc puts a block: where malloc would if it had been freed first; where it is if it
  // is large enough already, and otherwise anywhere; or anywhere.
  enum class Realloc { kAsIfFreed, kInPlace, kAny };
  // What a request for 0 bytes gets: NULL, the smallest block, or whichever the allocator likes.
  enum class SizeZero { kOnlyNull, kBlock, kEither };

  Realloc realloc = Realloc::kAsIfFreed;
  SizeZero size_zero = SizeZero::kOnlyNull;
  // The rest are for the fit policies. Headers are rounded up to the alignment.
  std::uint64_t used_header = 8;
  std::uint64_t free_header =
      24;                         // No block is smaller, since it has to hold this once it is free.
  std::uint64_t arena_bytes = 0;  // If this is not 0, it takes the place of 2^initial_size.

  // Whether some calls have more than one right result. A model then gives one of them.
  bool leave_choices() const {
    return realloc != Realloc::kAsIfFreed || size_zero == SizeZero::kEither;
  }
  bool operator==(const Conventions&) const = default;
};

// The rules of an assignment, written as plainly as possible. A model knows blocks by their offset
// in the arena, holds no memory, and shares no code with the allocators that it judges.
class Model {
 public:
  using Offset = std::uint64_t;

  explicit Model(const Conventions& conventions) : conventions_(conventions) {}
  virtual ~Model() = default;

  const Conventions& conventions() const { return conventions_; }

  // In these, `block` must be live. A call that fails returns nullopt or false, and changes
  // nothing.
  virtual std::optional<Offset> allocate(std::uint64_t size) = 0;
  virtual void release(Offset block) = 0;
  std::optional<Offset> reallocate(Offset block, std::uint64_t size) {
    const bool stays =
        conventions_.realloc != Conventions::Realloc::kAsIfFreed && holds(block, size);
    return stays ? block : reallocate_as_if_freed(block, size);
  }
  // Follows a realloc that chose for itself. It fails if `chosen` is not a possible block, in space
  // that is free once `block` is.
  virtual bool replace(Offset block, const Block& chosen) = 0;

  // The size of the block that serves a request for `size` bytes, including any header.
  virtual std::uint64_t needed(std::uint64_t size) const = 0;
  // How far into a block its payload starts.
  virtual std::uint64_t header_bytes() const { return 0; }
  // Whether a live block is already large enough for `size` bytes.
  virtual bool holds(Offset block, std::uint64_t size) const = 0;

  // Whether an allocated block starts at `offset`.
  virtual bool is_live(Offset offset) const = 0;

  // Every block, in address order.
  virtual std::vector<Block> blocks() const = 0;
  // Whatever decides placement besides the blocks, such as where next fit will search from.
  virtual std::uint64_t hidden_state() const { return 0; }

  virtual std::unique_ptr<Model> clone() const = 0;

 private:
  virtual std::optional<Offset> reallocate_as_if_freed(Offset block, std::uint64_t size) = 0;

  Conventions conventions_;
};

// One kind of model, with a course's conventions.
struct ModelFactory {
  std::unique_ptr<Model> (*make)(unsigned initial_size, unsigned min_size,
                                 const Conventions&) = nullptr;
  Conventions conventions;

  explicit operator bool() const { return make != nullptr; }
  // Makes the model for the step `init initial_size min_size`. Returns nullptr if the rules define
  // no such heap.
  std::unique_ptr<Model> operator()(unsigned initial_size, unsigned min_size) const {
    return make(initial_size, min_size, conventions);
  }
};

// Returns the factory of the model called `name`, such as "buddy", or an empty one if there is
// none.
ModelFactory find_model(std::string_view name, const Conventions& conventions = {});

}  // namespace buddylab
