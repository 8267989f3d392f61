#include "allocator/hardened/operations.h"

#include <cstring>

#include "allocator/hardened/journal.h"

namespace buddylab::hardened {
namespace {

using Kind = CellMap::Kind;

// The seal for `size` bytes of data at `cell`, carried over from a block that was sealed `old`.
Seal reseal(const Blocks& blocks, std::size_t cell, std::uint32_t size, Seal old) {
  if (old.mark < Mark::kWritten) return {size, old.mark};
  return {size, Payload::digest(blocks.payload(cell, size).sum())};
}

// Lays a block of `size` bytes at `cell`, where the data of a smaller one already lies.
void lay_grown(Blocks& blocks, std::size_t cell, std::uint32_t size, Seal old) {
  std::byte* data = blocks.payload(cell, size).data();
  if (old.mark != Mark::kRaw) std::memset(data + old.size, 0, size - old.size);
  blocks.lay(cell, reseal(blocks, cell, size, old));
}

void shrink(Blocks& blocks, const Sealed& block, std::uint32_t size) {
  const std::uint32_t cell = block.run.first;
  const std::size_t kept = blocks.layout.cells_for(size);
  const Run spare = make_run(cell + kept, block.run.count - kept);
  const Seal seal = reseal(blocks, cell, size, block.seal);
  Journal(blocks).run({.kind = Intent::Kind::kResize, .cell = cell, .seal = seal, .spare = spare},
                      [&] {
                        blocks.lay(cell, seal);
                        blocks.release(spare);
                      });
}

bool grow(Blocks& blocks, const Sealed& block, std::uint32_t size) {
  const std::uint32_t cell = block.run.first;
  const Run extra = make_run(block.run.end(), blocks.layout.cells_for(size) - block.run.count);
  if (!blocks.index.available(extra)) return false;
  Journal(blocks).run(
      {.kind = Intent::Kind::kResize, .cell = cell, .seal = block.seal, .spare = extra}, [&] {
        blocks.index.assign(extra, Kind::kTail);
        lay_grown(blocks, cell, size, block.seal);
      });
  return true;
}

void* move(Blocks& blocks, const Sealed& block, std::uint32_t size) {
  const std::optional<Run> run = blocks.index.find(blocks.layout.cells_for(size));
  if (!run) return nullptr;
  std::byte* data = blocks.payload(run->first, size).data();
  Journal(blocks).run(
      {.kind = Intent::Kind::kMove, .cell = block.run.first, .seal = block.seal, .spare = *run},
      [&] {
        std::memcpy(data, blocks.payload(block).data(), block.seal.size);
        lay_grown(blocks, run->first, size, block.seal);
        blocks.index.assign(*run, Kind::kStart);
        blocks.release(block.run);
      });
  return data;
}

}  // namespace

void* allocate(Blocks& blocks, std::uint32_t size) {
  const std::optional<Run> run = blocks.index.find(blocks.layout.cells_for(size));
  if (!run) return nullptr;
  const Seal empty{0, blocks.style == Style::kRover ? Mark::kUnwritten : Mark::kRaw};
  Journal(blocks).run({.kind = Intent::Kind::kRelease, .spare = *run}, [&] {
    lay_grown(blocks, run->first, size, empty);
    blocks.index.assign(*run, Kind::kStart);
  });
  return blocks.payload(run->first, size).data();
}

bool release(Blocks& blocks, Sealed& block) {
  // Damage that nobody has read yet must not come back into use either. An unwritten block is let
  // off, for the sake of a caller who used it as ordinary memory.
  if (block.seal.mark >= Mark::kWritten) blocks.verify(block);
  if (block.seal.mark == Mark::kQuarantined) return false;
  Journal(blocks).run({.kind = Intent::Kind::kRelease, .spare = block.run},
                      [&] { blocks.release(block.run); });
  return true;
}

void* reallocate(Blocks& blocks, Sealed& block, std::uint32_t size) {
  if (block.seal.mark != Mark::kRaw && !blocks.verify(block)) return nullptr;
  if (size < block.seal.size) shrink(blocks, block, size);
  if (size > block.seal.size && !grow(blocks, block, size)) return move(blocks, block, size);
  return blocks.payload(block).data();
}

void guard(Blocks& blocks, Sealed& block) {
  blocks.mark(block, Payload::digest(blocks.payload(block).encode_and_sum()));
}

bool write(Blocks& blocks, Sealed& block, std::uint32_t offset, const void* from,
           std::uint32_t length) {
  if (block.seal.mark == Mark::kQuarantined) return false;
  const Payload payload = blocks.payload(block);
  const Payload part = payload.part(offset, length);
  const std::size_t skipped = offset % kChunkBytes;

  // Bytes that are kept must be good, or the new digest would vouch for their damage.
  Payload::Sum rest = 0;
  const bool is_partial = length != payload.size();
  if (is_partial) {
    const Payload::Verdict verdict = blocks.verify(block);
    if (!verdict) return false;
    rest = verdict.sum - part.sum();
  }

  const std::optional<Run> spare = blocks.index.find_any(Journal::cells_to_stage(part));
  if (!spare) {
    blocks.mark(block, Mark::kWriting);
    std::memmove(part.data() + skipped, from, length);
    blocks.mark(block, Payload::digest(rest + part.encode_and_sum()));
    return true;
  }

  Journal journal(blocks);
  journal.run({.kind = Intent::Kind::kWrite,
               .cell = block.run.first,
               .bytes = {offset, length},
               .spare = *spare},
              [&] {
                const Journal::Staging staged = journal.staging(part, *spare);
                if (is_partial) std::memcpy(staged.chunks.data(), part.data(), part.size());
                std::memmove(staged.chunks.data() + skipped, from, length);
                const Mark written = Payload::digest(rest + staged.chunks.encode_and_sum());
                blocks.medium.store(staged.seal, Seal{block.seal.size, written});
                blocks.mark(block, Mark::kWriting);
                part.assign(staged.chunks);
                blocks.mark(block, written);
                blocks.wipe(*spare);
              });
  return true;
}

}  // namespace buddylab::hardened
