#include "golden/model/buddy_model.h"

#include <algorithm>
#include <bit>

#include "allocator/heap.h"
#include "golden/model/buddy_tree.h"
#include "golden/model/model.h"

namespace buddylab {
namespace {

class BuddyModel final : public Model {
 public:
  BuddyModel(std::uint64_t arena, std::uint64_t smallest, const Conventions& conventions)
      : Model(conventions), smallest_(smallest), tree_(arena) {}

  std::optional<Offset> allocate(std::uint64_t size) override {
    const std::optional<Block> hole = tree_.smallest_hole(size);
    if (!hole) return std::nullopt;
    tree_.take(hole->offset, needed(size));
    return hole->offset;
  }

  void release(Offset block) override { tree_.release(block); }

  bool replace(Offset block, const Block& chosen) override {
    const std::uint64_t old_size = tree_.live().at(block);
    tree_.release(block);
    const std::optional<Block> hole = tree_.hole_around(chosen.offset);
    const bool is_possible = hole && chosen.size <= hole->size &&
                             chosen.size == needed(chosen.size) && chosen.offset % chosen.size == 0;
    is_possible ? tree_.take(chosen.offset, chosen.size) : tree_.take(block, old_size);
    return is_possible;
  }

  std::uint64_t needed(std::uint64_t size) const override {
    return std::max(smallest_, std::bit_ceil(size));
  }
  bool holds(Offset block, std::uint64_t size) const override {
    return size <= tree_.live().at(block);
  }
  bool is_live(Offset offset) const override { return tree_.live().contains(offset); }
  std::vector<Block> blocks() const override { return tree_.blocks(); }

  std::unique_ptr<Model> clone() const override { return std::make_unique<BuddyModel>(*this); }

 private:
  std::optional<Offset> reallocate_as_if_freed(Offset block, std::uint64_t size) override {
    const std::uint64_t old_size = tree_.live().at(block);
    tree_.release(block);
    const std::optional<Offset> moved = allocate(size);
    if (!moved) tree_.take(block, old_size);
    return moved;
  }

  std::uint64_t smallest_;
  BuddyTree tree_;
};

}  // namespace

std::unique_ptr<Model> make_buddy_model(unsigned initial_size, unsigned min_size,
                                        const Conventions& conventions) {
  if (min_size > initial_size || initial_size > 62) return nullptr;
  return std::make_unique<BuddyModel>(std::uint64_t{1} << initial_size,
                                      std::uint64_t{1} << min_size, conventions);
}

}  // namespace buddylab
