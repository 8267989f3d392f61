#pragma once

#include <algorithm>

#include "allocator/heap.h"
#include "golden/model/model.h"

namespace buddylab {

enum class FitPolicy : std::uint8_t { kFirst, kNext, kBest, kWorst };

// The fit rules over a plain list of blocks. Every operation takes O(blocks).
class FitModel final : public Model {
 public:
  // `blocks` is the heap to start from, in address order.
  FitModel(FitPolicy policy, std::vector<Block> blocks, std::uint64_t alignment,
           const Conventions& conventions = {});

  std::optional<Offset> allocate(std::uint64_t size) override;
  void release(Offset offset) override;
  bool replace(Offset block, const Block& chosen) override;
  std::uint64_t needed(std::uint64_t size) const override {
    return std::max(up(size) + header_bytes(), least_block());
  }
  std::uint64_t header_bytes() const override { return up(conventions().used_header); }
  bool holds(Offset block, std::uint64_t size) const override;
  bool is_live(Offset offset) const override;
  std::vector<Block> blocks() const override { return blocks_; }
  std::uint64_t hidden_state() const override { return policy_ == FitPolicy::kNext ? address_ : 0; }
  std::unique_ptr<Model> clone() const override { return std::make_unique<FitModel>(*this); }

  // The size of the smallest block. A smaller remainder is not split off a hole.
  std::uint64_t least_block() const { return up(conventions().free_header); }
  // The offset at which next fit starts its next search.
  Offset address() const { return address_; }

 private:
  using Position = std::vector<Block>::iterator;

  std::uint64_t up(std::uint64_t bytes) const {
    return (bytes + alignment_ - 1) / alignment_ * alignment_;
  }
  std::optional<Offset> reallocate_as_if_freed(Offset block, std::uint64_t size) override;
  bool better(const Block& hole, const Block& lower) const;
  Position absorb_next(Position block);

  FitPolicy policy_;
  std::uint64_t alignment_;
  std::vector<Block> blocks_;
  Offset address_ = 0;
};

// The model of a fit policy. The arena must be large enough for one hole, and small enough (2^39
// bytes) that a block's size leaves spare bits in a header of eight bytes.
template <FitPolicy policy>
std::unique_ptr<Model> make_fit_model(unsigned initial_size, unsigned min_size,
                                      const Conventions& conventions) {
  if (min_size > initial_size || initial_size > 39) return nullptr;
  const std::uint64_t arena =
      conventions.arena_bytes != 0 ? conventions.arena_bytes : std::uint64_t{1} << initial_size;
  if (arena < conventions.free_header) return nullptr;
  return std::make_unique<FitModel>(policy, std::vector<Block>{{0, arena, false}},
                                    std::uint64_t{1} << min_size, conventions);
}

}  // namespace buddylab
