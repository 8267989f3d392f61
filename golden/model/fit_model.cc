#include "golden/model/fit_model.h"

#include <utility>

#include "allocator/heap.h"
#include "golden/model/model.h"

namespace buddylab {

FitModel::FitModel(FitPolicy policy, std::vector<Block> blocks, std::uint64_t alignment,
                   const Conventions& conventions)
    : Model(conventions), policy_(policy), alignment_(alignment), blocks_(std::move(blocks)) {}

std::optional<Model::Offset> FitModel::allocate(std::uint64_t size) {
  if (size > blocks_.back().offset + blocks_.back().size) return std::nullopt;
  const std::uint64_t wanted = needed(size);
  auto chosen = blocks_.end();
  for (auto hole = blocks_.begin(); hole != blocks_.end(); ++hole) {
    if (hole->allocated || hole->size < wanted) continue;
    if (chosen == blocks_.end() || better(*hole, *chosen)) chosen = hole;
  }
  if (chosen == blocks_.end()) return std::nullopt;

  const Block rest = {chosen->offset + wanted, chosen->size - wanted, false};
  if (rest.size >= least_block()) {
    chosen->size = wanted;
    chosen = blocks_.insert(chosen + 1, rest) - 1;
  }
  chosen->allocated = true;
  address_ = chosen->offset + chosen->size;
  return chosen->offset;
}

void FitModel::release(Offset offset) {
  auto block = std::ranges::lower_bound(blocks_, offset, {}, &Block::offset);
  const bool address_moves = offset < address_ && address_ <= offset + block->size;
  block->allocated = false;
  if (block != blocks_.begin() && !block[-1].allocated) block = absorb_next(block - 1);
  if (block + 1 != blocks_.end() && !block[1].allocated) block = absorb_next(block);
  if (address_moves) address_ = block->offset;
}

std::optional<Model::Offset> FitModel::reallocate_as_if_freed(Offset block, std::uint64_t size) {
  FitModel attempt = *this;
  attempt.release(block);
  const std::optional<Offset> moved = attempt.allocate(size);
  if (moved) *this = std::move(attempt);
  return moved;
}

bool FitModel::replace(Offset block, const Block& chosen) {
  FitModel attempt = *this;
  attempt.release(block);
  std::vector<Block>& blocks = attempt.blocks_;
  auto hole = std::ranges::upper_bound(blocks, chosen.offset, {}, &Block::offset) - 1;
  const Offset hole_end = hole->offset + hole->size;
  if (hole->allocated || chosen.offset >= hole_end || chosen.size > hole_end - chosen.offset ||
      (chosen.offset | chosen.size) % alignment_ != 0)
    return false;
  const Offset chosen_end = chosen.offset + chosen.size;
  std::vector<Block> pieces = {{hole->offset, chosen.offset - hole->offset, false},
                               chosen,
                               {chosen_end, hole_end - chosen_end, false}};
  std::erase_if(pieces, [](const Block& piece) { return piece.size == 0; });
  blocks.insert(blocks.erase(hole), pieces.begin(), pieces.end());
  blocks_ = std::move(blocks);
  if (chosen.offset != block) address_ = chosen_end;
  return true;
}

bool FitModel::holds(Offset block, std::uint64_t size) const {
  return needed(size) <= std::ranges::lower_bound(blocks_, block, {}, &Block::offset)->size;
}

bool FitModel::is_live(Offset offset) const {
  const auto block = std::ranges::lower_bound(blocks_, offset, {}, &Block::offset);
  return block != blocks_.end() && block->offset == offset && block->allocated;
}

// Whether `hole` beats `lower`, a hole at a lower address. Both are large enough.
bool FitModel::better(const Block& hole, const Block& lower) const {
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

FitModel::Position FitModel::absorb_next(Position block) {
  block->size += block[1].size;
  return blocks_.erase(block + 1) - 1;
}

}  // namespace buddylab
