#include "golden/replay/contents.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace buddylab {
namespace {

constexpr std::size_t kLargestFullyChecked = 256 << 10;

}  // namespace

Contents::Contents(std::size_t most_blocks)
    : pattern_(2 * kPeriod),
      slots_(std::bit_ceil(2 * most_blocks + 2)),
      table_(slots_),
      listed_(most_blocks) {
  std::uint32_t state = 1;
  for (std::size_t i = 0; i < kPeriod; ++i) {
    state = state * 1664525 + 1013904223;
    pattern_[i] = pattern_[i + kPeriod] = static_cast<std::byte>(1 + (state >> 16) % 255);
  }
}

// Calls visit(offset, pattern, length) for each stretch of the block, below `size`, that holds the
// pattern. `pattern_` holds two periods, so a stretch of up to one period is contiguous in it.
template <class Visit>
void Contents::for_each_run(const FilledBlock& filled, std::uint32_t size, Visit visit) const {
  const auto range = [&](std::size_t from, std::size_t to) {
    for (to = std::min<std::size_t>(to, size); from < to; from += kPeriod) {
      const std::size_t phase = (from + std::size_t{filled.serial} * 1237) % kPeriod;
      visit(from, &pattern_[phase], std::min(kPeriod, to - from));
    }
  };
  if (filled.size <= kLargestFullyChecked) return range(0, filled.size);
  range(0, kLargestFullyChecked / 4);
  for (std::size_t i = 1; i < 64; ++i) {
    const std::size_t middle = filled.size / 64 * i;
    range(middle - 128, middle + 128);
  }
  range(filled.size - kLargestFullyChecked / 4, filled.size);
}

// The table entry for the block at `start`, or the empty entry where it would go.
Contents::FilledBlock& Contents::slot(const std::byte* start) const {
  std::size_t index = (reinterpret_cast<std::uintptr_t>(start) * 0x9E3779B97F4A7C15) >> 32;
  for (;; ++index) {
    FilledBlock& filled = table_[index & (slots_ - 1)];
    if (filled.start == start || filled.start == nullptr) return filled;
  }
}

void Contents::fill(const FilledBlock& filled) const {
  for_each_run(filled, filled.size, [&](std::size_t at, const std::byte* run, std::size_t size) {
    std::memcpy(filled.start + at, run, size);
  });
}

void Contents::add(std::byte* start, std::uint32_t size, std::uint32_t step) {
  FilledBlock& filled = slot(start);
  if (!filled.listed) listed_[listed_count_++] = static_cast<std::size_t>(&filled - &table_[0]);
  filled = {start, size, step, ++added_, true, true};
  fill(filled);
}

std::optional<Contents::FilledBlock> Contents::find(std::byte* start) const {
  const FilledBlock& filled = slot(start);
  return filled.live ? std::optional(filled) : std::nullopt;
}

std::optional<Contents::FilledBlock> Contents::remove(std::byte* start) {
  const std::optional<FilledBlock> filled = find(start);
  slot(start).live = false;
  return filled;
}

std::optional<std::uint32_t> Contents::compare(const FilledBlock& filled, const std::byte* start,
                                               std::uint32_t size) const {
  std::optional<std::uint32_t> first;
  for_each_run(filled, size, [&](std::size_t at, const std::byte* run, std::size_t length) {
    if (first || std::memcmp(start + at, run, length) == 0) return;
    first = static_cast<std::uint32_t>(std::mismatch(run, run + length, start + at).second - start);
  });
  return first;
}

std::optional<Contents::Damage> Contents::sweep(const std::byte* heap_end, bool force) {
  credit_ += 2048;
  if (credit_ < 0 && !force) return std::nullopt;
  std::optional<Damage> damage;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < listed_count_; ++i) {
    FilledBlock& filled = table_[listed_[i]];
    filled.listed = filled.live;
    if (!filled.live) continue;
    listed_[kept++] = listed_[i];
    credit_ -=
        static_cast<std::int64_t>(256 + std::min<std::size_t>(filled.size, kLargestFullyChecked));
    if (filled.start + filled.size > heap_end) continue;
    if (const auto at = compare(filled, filled.start, filled.size)) {
      if (!damage) damage = {filled.step, *at};
      fill(filled);
    }
  }
  listed_count_ = kept;
  return damage;
}

}  // namespace buddylab
