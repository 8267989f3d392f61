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
  FitModel(FitPolicy policy, std::vector<Block> blocks, std::uint64_t alignment);

  std::optional<Offset> allocate(std::uint64_t size) override;
  void release(Offset offset) override;
  std::optional<Offset> reallocate(Offset block, std::uint64_t size) override;
  bool is_live(Offset offset) const override;
  std::vector<Block> blocks() const override { return blocks_; }
  std::uint64_t hidden_state() const override { return policy_ == FitPolicy::kNext ? address_ : 0; }
  std::unique_ptr<Model> clone() const override { return std::make_unique<FitModel>(*this); }

  // The size of the smallest block. A smaller remainder is not split off a hole.
  std::uint64_t least_block() const { return up(24); }
  // The size of the block that serves a request for `size` bytes, including its header.
  std::uint64_t needed(std::uint64_t size) const { return std::max(up(size) + up(8), up(24)); }
  // The offset at which next fit starts its next search.
  Offset address() const { return address_; }

 private:
  using Position = std::vector<Block>::iterator;

  std::uint64_t up(std::uint64_t bytes) const {
    return (bytes + alignment_ - 1) / alignment_ * alignment_;
  }
  bool better(const Block& hole, const Block& lower) const;
  Position absorb_next(Position block);

  FitPolicy policy_;
  std::uint64_t alignment_;
  std::vector<Block> blocks_;
  Offset address_ = 0;
};

// The ModelFactory of a fit policy. The arena must be large enough for one hole (2^5 bytes), and
// small enough (2^39 bytes) that a block's size leaves spare bits in a header of eight bytes.
template <FitPolicy policy>
std::unique_ptr<Model> make_fit_model(unsigned initial_size, unsigned min_size) {
  if (min_size > initial_size || initial_size < 5 || initial_size > 39) return nullptr;
  const std::vector<Block> one_hole = {{0, std::uint64_t{1} << initial_size, false}};
  return std::make_unique<FitModel>(policy, one_hole, std::uint64_t{1} << min_size);
}

}  // namespace buddylab
