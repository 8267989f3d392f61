#include "golden/fit_model.h"

#include <algorithm>
#include <utility>

namespace buddylab {
namespace {

class FitModel final : public Model {
 public:
  FitModel(FitPolicy policy, std::vector<Block> blocks, std::uint64_t alignment)
      : policy_(policy), alignment_(alignment), blocks_(std::move(blocks)) {}

  std::optional<Offset> allocate(std::uint64_t size) override {
    if (size > blocks_.back().offset + blocks_.back().size) return std::nullopt;
    const std::uint64_t needed = std::max(up(size) + up(8), up(24));
    auto chosen = blocks_.end();
    for (auto hole = blocks_.begin(); hole != blocks_.end(); ++hole) {
      if (hole->allocated || hole->size < needed) continue;
      if (chosen == blocks_.end() || better(*hole, *chosen)) chosen = hole;
    }
    if (chosen == blocks_.end()) return std::nullopt;

    const Block rest = {chosen->offset + needed, chosen->size - needed, false};
    if (rest.size >= up(24)) {
      chosen->size = needed;
      chosen = blocks_.insert(chosen + 1, rest) - 1;
    }
    chosen->allocated = true;
    address_ = chosen->offset + chosen->size;
    return chosen->offset;
  }

  void release(Offset offset) override {
    auto block = std::ranges::lower_bound(blocks_, offset, {}, &Block::offset);
    const bool address_moves = offset < address_ && address_ <= offset + block->size;
    block->allocated = false;
    if (block != blocks_.begin() && !block[-1].allocated) block = absorb_next(block - 1);
    if (block + 1 != blocks_.end() && !block[1].allocated) block = absorb_next(block);
    if (address_moves) address_ = block->offset;
  }

  std::optional<Offset> reallocate(Offset block, std::uint64_t size) override {
    FitModel attempt = *this;
    attempt.release(block);
    const std::optional<Offset> moved = attempt.allocate(size);
    if (moved) *this = std::move(attempt);
    return moved;
  }

  std::vector<Block> blocks() const override { return blocks_; }

 private:
  using Position = std::vector<Block>::iterator;

  std::uint64_t up(std::uint64_t bytes) const {
    return (bytes + alignment_ - 1) / alignment_ * alignment_;
  }

  // Whether `hole` beats `lower`, a hole at a lower address. Both are large enough.
  bool better(const Block& hole, const Block& lower) const {
    switch (policy_) {
      case FitPolicy::kNext:
        return lower.offset < address_ && hole.offset >= address_;
      case FitPolicy::kBest:
        return hole.size < lower.size;
      case FitPolicy::kWorst:
        return hole.size > lower.size;
      case FitPolicy::kFirst:
        break;
    }
    return false;
  }

  Position absorb_next(Position block) {
    block->size += block[1].size;
    return blocks_.erase(block + 1) - 1;
  }

  FitPolicy policy_;
  std::uint64_t alignment_;
  std::vector<Block> blocks_;  // In address order.
  Offset address_ = 0;         // Where next fit goes on.
};

}  // namespace

std::unique_ptr<Model> make_fit_model(FitPolicy policy, std::vector<Block> blocks,
                                      std::uint64_t alignment) {
  return std::make_unique<FitModel>(policy, std::move(blocks), alignment);
}

}  // namespace buddylab
