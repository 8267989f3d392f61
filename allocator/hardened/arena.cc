#include "allocator/hardened/arena.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>

#include "allocator/hardened/blocks.h"
#include "allocator/hardened/cell_map.h"
#include "allocator/hardened/journal.h"
#include "allocator/hardened/layout.h"
#include "allocator/hardened/medium.h"
#include "allocator/hardened/operations.h"
#include "allocator/hardened/pattern.h"
#include "allocator/hardened/scrub.h"
#include "allocator/heap.h"

namespace buddylab::hardened {
namespace {

bool is_size(std::size_t size) { return size != 0 && size <= Arena::kLargestBlock; }

// Opens the block at `pointer` for a read or a write, and protects it if it is raw. The result is
// empty if there is no such block, or if the range is not inside it.
[[gnu::always_inline]] inline TaggedBlock open_range(BlockAccess& blocks, const void* pointer,
                                                     std::size_t offset, std::size_t length) {
  TaggedBlock block = blocks.open(pointer);
  if (!block || offset > block.tag.size || length > block.tag.size - offset) return {};
  if (block.tag.mark == Mark::kRaw) guard(blocks, block);
  return block;
}

// Works out the pattern of a heap that is about to be formatted. A fresh heap is already filled
// with it. Any other is filled with it here.
Pattern establish_pattern(BlockAccess& blocks) {
  std::byte* heap = blocks.medium.at(0);
  Pattern pattern = Pattern::sample(heap, 0);
  if (pattern.distance(heap, 0, kCellBytes) == 0) return pattern;
  // The first bytes do not repeat, so the heap has been used. If it was formatted before, its
  // stored pattern is more reliable than its first five bytes, which may be damaged.
  if (const auto bits = blocks.medium.decode<std::uint64_t>(blocks.layout.pattern())) {
    pattern = Pattern(*bits);
  }
  pattern.fill(heap, 0, blocks.layout.size());
  return pattern;
}

}  // namespace

// What every call does: recovers an interrupted call if there was one, runs body(blocks), and adds
// any repairs to the heap's count. `body` reports a failure by returning false, nullptr or 0.
template <class Body>
auto Arena::call(Body body) const {
  BlockAccess blocks(base_, size_, style_, crc_, Medium::Access::kRepair);
  decltype(body(blocks)) result{};
  if (blocks.layout.cells() == 0) return result;
  blocks.map.open();
  if (Journal journal(blocks); !journal.is_clear()) journal.recover();
  result = body(blocks);
  if (blocks.medium.repairs() != 0) [[unlikely]] {
    if (blocks.map.lost_a_group()) {
      // Part of the map was lost, so its cells are now unknown and cannot be allocated. A scrub
      // identifies them again. The call may have failed for want of them, so it gets a second try.
      hardened::scrub(blocks);
      if (!result) result = body(blocks);
    }
    blocks.map.add_repairs(blocks.medium.repairs());
  }
  return result;
}

bool Arena::format() const {
  BlockAccess blocks(base_, size_, style_, crc_, Medium::Access::kRepair);
  if (blocks.layout.cells() == 0) return false;
  const Pattern pattern = style_ == Style::kRover ? establish_pattern(blocks) : Pattern(0);
  blocks.medium.store(blocks.layout.pattern(), pattern.bits());
  Journal(blocks).clear();
  blocks.index.format();
  return true;
}

bool Arena::attach() const {
  BlockAccess blocks(base_, size_, style_, crc_, Medium::Access::kLookOnly);
  if (blocks.layout.cells() == 0 || !blocks.medium.decode<Header>(blocks.layout.header())) {
    return false;
  }
  scrub();
  return true;
}

void* Arena::allocate(std::size_t size) const {
  if (!is_size(size)) return nullptr;
  return call([&](BlockAccess& blocks) {
    return hardened::allocate(blocks, static_cast<std::uint32_t>(size));
  });
}

bool Arena::release(void* pointer) const {
  return call([&](BlockAccess& blocks) {
    TaggedBlock block = blocks.open(pointer);
    return block && hardened::release(blocks, block);
  });
}

void* Arena::reallocate(void* pointer, std::size_t size) const {
  if (!is_size(size)) return nullptr;
  return call([&](BlockAccess& blocks) {
    TaggedBlock block = blocks.open(pointer);
    return block ? hardened::reallocate(blocks, block, static_cast<std::uint32_t>(size)) : nullptr;
  });
}

std::size_t Arena::size_of(const void* pointer) const {
  return call([&](BlockAccess& blocks) -> std::size_t {
    const TaggedBlock block = blocks.open(pointer);
    return block && block.tag.mark != Mark::kQuarantined ? block.tag.size : 0;
  });
}

bool Arena::guard(void* pointer) const { return read(pointer, 0, nullptr, 0); }

bool Arena::read(const void* pointer, std::size_t offset, void* to, std::size_t length) const {
  return call([&](BlockAccess& blocks) {
    TaggedBlock block = open_range(blocks, pointer, offset, length);
    if (!block || !blocks.verify(block)) return false;
    if (length != 0) std::memmove(to, blocks.payload(block).data() + offset, length);
    return true;
  });
}

bool Arena::write(void* pointer, std::size_t offset, const void* from, std::size_t length) const {
  if (length == 0) return read(pointer, offset, nullptr, 0);
  return call([&](BlockAccess& blocks) {
    TaggedBlock block = open_range(blocks, pointer, offset, length);
    return block && hardened::write(blocks, block, static_cast<std::uint32_t>(offset), from,
                                    static_cast<std::uint32_t>(length));
  });
}

std::size_t Arena::scrub() const {
  return call([](BlockAccess& blocks) {
    hardened::scrub(blocks);
    return blocks.medium.repairs();
  });
}

bool Arena::check() const {
  BlockAccess blocks(base_, size_, style_, crc_, Medium::Access::kLookOnly);
  if (blocks.layout.cells() == 0) return true;
  blocks.map.open();
  if (blocks.medium.repairs() == 0) hardened::scrub(blocks);
  return blocks.medium.repairs() == 0 && Journal(blocks).is_clear();
}

Stats Arena::stats() const {
  Stats stats;
  call([&](BlockAccess& blocks) {
    blocks.for_each_run([&](CellRun run, CellMap::Kind kind, const TaggedBlock& block) {
      const std::size_t bytes = run.count * kCellBytes;
      if (kind == CellMap::Kind::kFree) {
        stats.free_bytes += bytes;
        stats.largest_hole = std::max(stats.largest_hole, bytes);
      } else if (!block || block.tag.mark == Mark::kQuarantined) {
        stats.quarantined_blocks += block || kind == CellMap::Kind::kStart ? 1U : 0U;
        stats.quarantined_bytes += bytes;
      } else {
        ++stats.blocks;
        stats.requested_bytes += block.tag.size;
        stats.used_bytes += bytes;
        stats.torn_blocks += block.tag.mark == Mark::kWriting ? 1U : 0U;
      }
    });
    stats.repairs = blocks.map.repairs() + blocks.medium.repairs();
    return true;
  });
  return stats;
}

void Arena::walk(void* target, void (*visit)(void*, const Block&)) const {
  call([&](BlockAccess& blocks) {
    blocks.for_each_run([&](CellRun run, CellMap::Kind kind, const TaggedBlock&) {
      visit(target, {run.first * kCellBytes, run.count * kCellBytes, kind != CellMap::Kind::kFree});
    });
    return true;
  });
}

}  // namespace buddylab::hardened
