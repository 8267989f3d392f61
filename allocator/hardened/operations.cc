#include "allocator/hardened/operations.h"

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>

#include "allocator/contents.h"
#include "allocator/hardened/blocks.h"
#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/journal.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/hardened/payload.h"

namespace buddylab::hardened {
namespace {

using Kind = CellMap::Kind;

// The tag for a block that now has `size` bytes at `cell`, and whose tag was `old`. A written block
// gets a new digest, and any other keeps its state.
BoundaryTag resized_tag(const BlockAccess& blocks, std::size_t cell, std::uint32_t size,
                        BoundaryTag old) {
  if (old.mark < Mark::kWritten) return {size, old.mark};
  return {size, CodedPayload::digest(blocks.payload(cell, size).sum())};
}

// Makes a block of `size` bytes at `cell`, where the data of a smaller block with the tag `old`
// already lies. If that was protected, the added bytes are zeroed. Returns false if the zeros or
// the tags do not stay written. The new digest would vouch for whatever took the place of the
// zeros.
bool write_grown_block(BlockAccess& blocks, std::size_t cell, std::uint32_t size, BoundaryTag old) {
  std::byte* const added = blocks.payload(cell, size).data() + old.size;
  if (old.mark != Mark::kRaw) std::memset(added, 0, size - old.size);
  store_fence();
  if (old.mark >= Mark::kWritten && !is_filled(added, size - old.size, 0)) return false;
  blocks.write_block(cell, resized_tag(blocks, cell, size, old));
  return blocks.medium.intact<BoundaryTag>(
      blocks.layout.tag(make_run(cell, blocks.layout.cells_for(size))));
}

void shrink(BlockAccess& blocks, const TaggedBlock& block, std::uint32_t size) {
  const std::uint32_t cell = block.run.first;
  const std::size_t kept = blocks.layout.cells_for(size);
  const CellRun spare = make_run(cell + kept, block.run.count - kept);
  const BoundaryTag tag = resized_tag(blocks, cell, size, block.tag);
  Journal(blocks).run({.kind = Intent::Kind::kResize, .cell = cell, .tag = tag, .spare = spare},
                      [&] {
                        blocks.write_block(cell, tag);
                        blocks.release(spare);
                      });
}

// Grows a block in place. Returns false if the cells after it are not free, or are stuck.
bool grow(BlockAccess& blocks, const TaggedBlock& block, std::uint32_t size) {
  const std::uint32_t cell = block.run.first;
  const CellRun extra = make_run(block.run.end(), blocks.layout.cells_for(size) - block.run.count);
  if (!blocks.index.available(extra)) return false;
  return Journal(blocks).attempt(
      {.kind = Intent::Kind::kResize, .cell = cell, .tag = block.tag, .spare = extra}, [&] {
        blocks.index.assign(extra, Kind::kTail);
        return write_grown_block(blocks, cell, size, block.tag);
      });
}

void* move(BlockAccess& blocks, const TaggedBlock& block, std::uint32_t size) {
  const std::optional<CellRun> run = blocks.index.find(blocks.layout.cells_for(size));
  if (!run) return nullptr;
  std::byte* data = blocks.payload(run->first, size).data();
  const std::byte* const old_data = blocks.payload(block).data();
  const bool is_moved = Journal(blocks).attempt(
      {.kind = Intent::Kind::kMove, .cell = block.run.first, .tag = block.tag, .spare = *run}, [&] {
        if (block.tag.mark == Mark::kRaw) {
          move_contents(data, old_data, block.tag.size);
        } else if (!copy_checked(data, old_data, block.tag.size)) {
          return false;
        }
        if (!write_grown_block(blocks, run->first, size, block.tag)) return false;
        blocks.index.assign(*run, Kind::kStart);
        blocks.release(block.run);
        return true;
      });
  return is_moved ? data : nullptr;
}

}  // namespace

void* allocate(BlockAccess& blocks, std::uint32_t size) {
  const std::optional<CellRun> run = blocks.index.find(blocks.layout.cells_for(size));
  if (!run) return nullptr;
  const BoundaryTag empty{0, blocks.style == Style::kRover ? Mark::kUnwritten : Mark::kRaw};
  Journal(blocks).run({.kind = Intent::Kind::kRelease, .spare = *run}, [&] {
    write_grown_block(blocks, run->first, size, empty);
    blocks.index.assign(*run, Kind::kStart);
  });
  return blocks.payload(run->first, size).data();
}

bool release(BlockAccess& blocks, TaggedBlock& block) {
  // Check the payload first, so that memory with damage that nobody has read yet is quarantined and
  // not reused. A block that was never written with write() is not checked: its caller may have
  // stored into it directly, as into ordinary memory, and that would look like damage.
  if (block.tag.mark >= Mark::kWritten) blocks.verify(block);
  if (block.tag.mark == Mark::kQuarantined) return false;
  Journal(blocks).run({.kind = Intent::Kind::kRelease, .spare = block.run},
                      [&] { blocks.release(block.run); });
  return true;
}

void* reallocate(BlockAccess& blocks, TaggedBlock& block, std::uint32_t size) {
  if (block.tag.mark != Mark::kRaw && !blocks.verify(block)) return nullptr;
  if (size < block.tag.size) shrink(blocks, block, size);
  if (size > block.tag.size && !grow(blocks, block, size)) return move(blocks, block, size);
  return blocks.payload(block).data();
}

void guard(BlockAccess& blocks, TaggedBlock& block) {
  blocks.mark(block, CodedPayload::digest(blocks.payload(block).encode_and_sum()));
}

bool write(BlockAccess& blocks, TaggedBlock& block, std::uint32_t offset, const void* from,
           std::uint32_t length) {
  if (block.tag.mark == Mark::kQuarantined) return false;
  const CodedPayload payload = blocks.payload(block);
  const CodedPayload part = payload.part(offset, length);
  const std::size_t skipped = offset % kChunkBytes;

  // The bytes that this write does not replace must be verified first. Otherwise the new digest
  // would cover their damage, and make it look like good data. `rest` is the sum of the untouched
  // chunks.
  CodedPayload::Sum rest = 0;
  const bool is_partial = length != payload.size();
  if (is_partial) {
    const CodedPayload::Verification verified = blocks.verify(block);
    if (!verified) return false;
    rest = verified.sum - part.sum();
  }

  const auto write_through = [&](CellRun spare) {
    Journal journal(blocks);
    const Intent intent{.kind = Intent::Kind::kWrite,
                        .cell = block.run.first,
                        .bytes = {offset, length},
                        .spare = spare};
    return journal.attempt(intent, [&] {
      const Journal::Staging staged = journal.staging(part, spare);
      if (is_partial && !copy_checked(staged.chunks.data(), part.data(), part.size())) return false;
      if (!copy_checked(staged.chunks.data() + skipped, from, length)) return false;
      const Mark written = CodedPayload::digest(rest + staged.chunks.encode_and_sum());
      blocks.medium.store(staged.tag, BoundaryTag{block.tag.size, written});
      blocks.mark(block, Mark::kWriting);
      part.assign(staged.chunks);
      blocks.mark(block, written);
      blocks.wipe(spare);
      return true;
    });
  };
  const std::optional<CellRun> spare = blocks.index.find_any(Journal::cells_to_stage(part));
  if (spare && write_through(*spare)) return true;

  // With no sound room for a copy, write in place. A power cut now leaves the block marked as torn.
  blocks.mark(block, Mark::kWriting);
  if (!copy_checked(part.data() + skipped, from, length)) return false;
  blocks.mark(block, CodedPayload::digest(rest + part.encode_and_sum()));
  return true;
}

}  // namespace buddylab::hardened
