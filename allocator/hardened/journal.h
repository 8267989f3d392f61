#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/crc.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/hardened/payload.h"

namespace buddylab::hardened {

// Makes each call atomic when the power fails. Before it changes anything, a call stores an Intent
// that says what it will do, and its last store erases it. If the next call finds an Intent, it
// recovers as follows. Each step is safe to repeat, so the power may fail during recovery too.
//
//   kRelease  The `spare` cells are freed. That undoes a malloc, and completes a free.
//   kWrite    A write copies the new chunks to `spare`, marks the block kWriting, and then copies
//             them into it. If the block has that mark, the chunks are copied in again. If not,
//             the write had not yet touched the block, or had finished.
//   kResize   The block gets the smaller of its two sizes, for which the data is still in place.
//   kMove     The caller never saw the new address, so the data goes back to the old one.
//
// In every case the `spare` cells end up free.
class Journal {
 public:
  explicit Journal(BlockAccess& blocks) : blocks_(blocks) {}

  // Stores `intent`, runs `steps`, and erases the intent.
  template <class Steps>
  void run(const Intent& intent, Steps steps) {
    blocks_.medium.store(Layout::intent(), intent);
    steps();
    clear();
  }

  // The same, for steps that return false if they meet stuck memory. They are then undone, as after
  // a power cut.
  template <class Steps>
  bool attempt(const Intent& intent, Steps steps) {
    bool is_done = false;
    run(intent, [&] {
      is_done = steps();
      if (!is_done) replay(intent);
    });
    return is_done;
  }

  bool is_clear() const {
    std::uint32_t bits = 0;
    for (std::size_t at = 0; at < kRecordBytes<Intent>; at += 4)
      bits |= peek<std::uint32_t>(record() + at);
    return bits == 0;
  }
  void clear() {
    store_fence();
    std::memset(record(), 0, kRecordBytes<Intent>);
    store_fence();
  }

  // Finishes or undoes the interrupted call. Call it when is_clear() is false.
  void recover();

  // What a write puts in its `spare` cells: the new chunks with their CRCs, followed by one copy of
  // the tag that the block will have afterwards.
  struct Staging {
    CodedPayload chunks;
    RecordCopies tag;
  };
  static std::size_t cells_to_stage(const CodedPayload& part) {
    return divide_up(Layout::coded_bytes(part.size()) + kTagBytes, kCellBytes);
  }
  Staging staging(const CodedPayload& part, CellRun spare) const {
    const std::size_t start = blocks_.layout.cell(spare.first);
    const std::size_t end = start + Layout::coded_bytes(part.size());
    return {part.moved_to(blocks_.medium.at(start)), {end, end}};
  }

 private:
  std::byte* record() const { return blocks_.medium.at(Layout::intent().first); }
  // Whether `run` lies within the map's reach. An Intent comes from the heap, so it may hold
  // anything.
  bool is_mapped(CellRun run) const;
  void replay(const Intent& intent);
  void replay_write(const Intent& intent);
  void restore(const Intent& intent);

  BlockAccess& blocks_;
};

}  // namespace buddylab::hardened
