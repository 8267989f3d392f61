#pragma once

#include <cstring>

#include "allocator/hardened/blocks.h"

namespace buddylab::hardened {

// Makes each call all or nothing. Before its first store a call writes down an Intent, and its last
// store erases it. The next call that finds one finishes the job, in steps that can be repeated:
//
//   kRelease  A malloc is undone, and a free is completed.
//   kWrite    The new chunks are first copied to `spare`. If the block has come to be marked
//             kWriting they are applied again, and otherwise it was never touched.
//   kResize   The block ends up with the smaller of its two sizes, whose data is still in place.
//   kMove     The caller never saw the new address, so the data goes back to the old one.
//
// In every case the `spare` cells end up free.
class Journal {
 public:
  explicit Journal(Blocks& blocks) : blocks_(blocks) {}

  // Runs `steps` under the protection of `intent`.
  template <class Steps>
  void run(const Intent& intent, Steps steps) {
    blocks_.medium.store(Layout::intent(), intent);
    steps();
    clear();
  }

  bool is_clear() const {
    std::uint32_t bits = 0;
    for (std::size_t at = 0; at < kRecordBytes<Intent>; at += 4)
      bits |= peek<std::uint32_t>(record() + at);
    return bits == 0;
  }
  void clear() {
    in_order();
    std::memset(record(), 0, kRecordBytes<Intent>);
    in_order();
  }

  void recover();

  // The copy that a write makes of `part`, in `spare`, and where the block's next seal goes.
  struct Staging {
    Payload chunks;
    Twin seal;
  };
  static std::size_t cells_to_stage(const Payload& part) {
    return divide_up(Layout::coded_bytes(part.size()) + kSealBytes, kCellBytes);
  }
  Staging staging(const Payload& part, Run spare) const {
    const std::size_t start = blocks_.layout.cell(spare.first);
    const std::size_t end = start + Layout::coded_bytes(part.size());
    return {part.moved_to(blocks_.medium.at(start)), {end, end}};
  }

 private:
  std::byte* record() const { return blocks_.medium.at(Layout::intent().first); }
  bool is_mapped(Run run) const;
  void replay(const Intent& intent);
  void replay_write(const Intent& intent);
  void restore(const Intent& intent);

  Blocks& blocks_;
};

}  // namespace buddylab::hardened
