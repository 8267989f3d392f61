#include "allocator/hardened/arena.h"

#include <algorithm>
#include <cstring>

#include "allocator/hardened/journal.h"
#include "allocator/hardened/operations.h"
#include "allocator/hardened/scrub.h"

namespace buddylab::hardened {
namespace {

bool is_size(std::size_t size) { return size != 0 && size <= Arena::kLargestBlock; }

// The block at `pointer`, guarded, if it has these bytes.
[[gnu::always_inline]] inline Sealed open_range(Blocks& blocks, const void* pointer,
                                                std::size_t offset, std::size_t length) {
  Sealed block = blocks.open(pointer);
  if (!block || offset > block.seal.size || length > block.seal.size - offset) return {};
  if (block.seal.mark == Mark::kRaw) guard(blocks, block);
  return block;
}

// The pattern of a heap that is about to be formatted, which is made to hold it throughout.
Pattern adopt_pattern(Blocks& blocks) {
  std::byte* heap = blocks.medium.at(0);
  Pattern pattern = Pattern::sample(heap, 0);
  if (pattern.distance(heap, 0, kCellBytes) == 0) return pattern;
  // It is not fresh. If it was a heap of ours, the first five bytes may be damaged.
  if (const auto bits = blocks.medium.decode<std::uint64_t>(blocks.layout.pattern())) {
    pattern = Pattern(*bits);
  }
  pattern.fill(heap, 0, blocks.layout.size());
  return pattern;
}

}  // namespace

// Runs body(blocks) on a heap that has been recovered. A failure is a value-initialised result.
template <class Body>
auto Arena::call(Body body) const {
  Blocks blocks(base_, size_, style_, crc_, Medium::Access::kRepair);
  decltype(body(blocks)) result{};
  if (blocks.layout.cells() == 0) return result;
  blocks.map.open();
  if (Journal journal(blocks); !journal.is_clear()) journal.recover();
  result = body(blocks);
  if (blocks.medium.repairs() != 0) [[unlikely]] {
    if (blocks.map.lost_a_group()) {
      // Win back the cells that were written off, which may be what the call lacked.
      hardened::scrub(blocks);
      if (!result) result = body(blocks);
    }
    blocks.map.add_repairs(blocks.medium.repairs());
  }
  return result;
}

bool Arena::format() const {
  Blocks blocks(base_, size_, style_, crc_, Medium::Access::kRepair);
  if (blocks.layout.cells() == 0) return false;
  const Pattern pattern = style_ == Style::kRover ? adopt_pattern(blocks) : Pattern(0);
  blocks.medium.store(blocks.layout.pattern(), pattern.bits());
  Journal(blocks).clear();
  blocks.index.format();
  return true;
}

bool Arena::attach() const {
  Blocks blocks(base_, size_, style_, crc_, Medium::Access::kLookOnly);
  if (blocks.layout.cells() == 0 || !blocks.medium.decode<Header>(blocks.layout.header())) {
    return false;
  }
  scrub();
  return true;
}

void* Arena::allocate(std::size_t size) const {
  if (!is_size(size)) return nullptr;
  return call(
      [&](Blocks& blocks) { return hardened::allocate(blocks, static_cast<std::uint32_t>(size)); });
}

bool Arena::release(void* pointer) const {
  return call([&](Blocks& blocks) {
    Sealed block = blocks.open(pointer);
    return block && hardened::release(blocks, block);
  });
}

void* Arena::reallocate(void* pointer, std::size_t size) const {
  if (!is_size(size)) return nullptr;
  return call([&](Blocks& blocks) {
    Sealed block = blocks.open(pointer);
    return block ? hardened::reallocate(blocks, block, static_cast<std::uint32_t>(size)) : nullptr;
  });
}

std::size_t Arena::size_of(const void* pointer) const {
  return call([&](Blocks& blocks) -> std::size_t {
    const Sealed block = blocks.open(pointer);
    return block && block.seal.mark != Mark::kQuarantined ? block.seal.size : 0;
  });
}

bool Arena::guard(void* pointer) const { return read(pointer, 0, nullptr, 0); }

bool Arena::read(const void* pointer, std::size_t offset, void* to, std::size_t length) const {
  return call([&](Blocks& blocks) {
    Sealed block = open_range(blocks, pointer, offset, length);
    if (!block || !blocks.verify(block)) return false;
    if (length != 0) std::memmove(to, blocks.payload(block).data() + offset, length);
    return true;
  });
}

bool Arena::write(void* pointer, std::size_t offset, const void* from, std::size_t length) const {
  if (length == 0) return read(pointer, offset, nullptr, 0);
  return call([&](Blocks& blocks) {
    Sealed block = open_range(blocks, pointer, offset, length);
    return block && hardened::write(blocks, block, static_cast<std::uint32_t>(offset), from,
                                    static_cast<std::uint32_t>(length));
  });
}

std::size_t Arena::scrub() const {
  return call([](Blocks& blocks) {
    hardened::scrub(blocks);
    return blocks.medium.repairs();
  });
}

bool Arena::check() const {
  Blocks blocks(base_, size_, style_, crc_, Medium::Access::kLookOnly);
  if (blocks.layout.cells() == 0) return true;
  blocks.map.open();
  if (blocks.medium.repairs() == 0) hardened::scrub(blocks);
  return blocks.medium.repairs() == 0 && Journal(blocks).is_clear();
}

Stats Arena::stats() const {
  Stats stats;
  call([&](Blocks& blocks) {
    blocks.each([&](Run run, CellMap::Kind kind, const Sealed& block) {
      const std::size_t bytes = run.count * kCellBytes;
      if (kind == CellMap::Kind::kFree) {
        stats.free_bytes += bytes;
        stats.largest_hole = std::max(stats.largest_hole, bytes);
      } else if (!block || block.seal.mark == Mark::kQuarantined) {
        stats.quarantined_blocks += block || kind == CellMap::Kind::kStart ? 1U : 0U;
        stats.quarantined_bytes += bytes;
      } else {
        ++stats.blocks;
        stats.requested_bytes += block.seal.size;
        stats.used_bytes += bytes;
        stats.torn_blocks += block.seal.mark == Mark::kWriting ? 1U : 0U;
      }
    });
    stats.repairs = blocks.map.repairs() + blocks.medium.repairs();
    return true;
  });
  return stats;
}

void Arena::walk(void* target, void (*visit)(void*, const Block&)) const {
  call([&](Blocks& blocks) {
    blocks.each([&](Run run, CellMap::Kind kind, const Sealed&) {
      visit(target, {run.first * kCellBytes, run.count * kCellBytes, kind != CellMap::Kind::kFree});
    });
    return true;
  });
}

}  // namespace buddylab::hardened
