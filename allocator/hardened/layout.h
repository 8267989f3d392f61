#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "allocator/hardened/medium.h"

// What a heap holds, and where. The two copies of the heap's own records lie at opposite ends:
//
//   pattern, header, intent, map | cells ... | index, map, header, pattern
//
// A block is a run of cells, and a free cell holds nothing but the pattern:
//
//   seal | payload | one CRC for each 40 bytes of payload | padding | seal
namespace buddylab::hardened {

inline constexpr std::size_t kCellBytes = 40;
inline constexpr std::size_t kChunkBytes = 40;
inline constexpr std::size_t kGroupCells = 64;
inline constexpr std::size_t kMaxCells = std::size_t{1} << 31;

constexpr std::size_t divide_up(std::size_t amount, std::size_t unit) {
  return (amount + unit - 1) / unit;
}

// A run of cells.
struct Run {
  std::uint32_t first = 0;
  std::uint32_t count = 0;

  std::size_t end() const { return std::size_t{first} + count; }
};

constexpr Run make_run(std::size_t first, std::size_t count) {
  return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(count)};
}

// A block's state. Every value from kWritten up means written, and is the payload's digest.
enum class Mark : std::uint32_t {
  kRaw,          // The payload is the caller's to write directly, and has no codes.
  kUnwritten,    // It holds zeros.
  kWriting,      // A write has begun. Between calls, this is one that could not be completed.
  kQuarantined,  // It was damaged beyond repair, and its cells are never used again.
  kWritten,
};

struct Seal {
  std::uint32_t size;  // As asked for.
  Mark mark;
};

struct Header {
  std::uint32_t reach;  // How many groups of the map have been set up. All beyond them is free.
  std::uint32_t repairs;
};

// The map of 64 cells, two bits each. See CellMap.
struct Group {
  std::uint64_t used;
  std::uint64_t start;
};

// The free cells of a part of the heap: at its low end, at its high end, and the most in a row.
struct Gaps {
  std::uint32_t low = 0;
  std::uint32_t high = 0;
  std::uint32_t longest = 0;

  friend bool operator==(const Gaps&, const Gaps&) = default;
};

// The call in progress, all zeros when there is none. See Journal.
struct Intent {
  enum class Kind : std::uint32_t { kRelease = 0x52454c45, kWrite, kResize, kMove };

  Kind kind;
  std::uint32_t cell;  // The block that is to survive.
  union {
    Seal seal;  // kResize and kMove: what it is to be sealed with.
    struct {
      std::uint32_t offset;
      std::uint32_t length;
    } bytes;  // kWrite: which of its bytes change.
  };
  Run spare;  // The cells that are to end up free.
};

inline constexpr std::size_t kSealBytes = kRecordBytes<Seal>;

// Every offset follows from the heap's size, so none is ever read from the heap.
class Layout {
 public:
  static constexpr std::size_t kNodeBytes = sizeof(Gaps) + kCheckBytes;

  // Payloads lie at multiples of `stride` cells, which is 1 or 2.
  Layout(std::size_t size, std::size_t stride)
      : size_(std::min(size, kMaxCells * kCellBytes)),
        stride_(stride),
        groups_(std::max<std::size_t>(1, divide_up(size_, kBytesPerGroup))),
        begin_(round_up(divide_up(front_end() + kSealBytes, kCellBytes)) * kCellBytes -
               kSealBytes) {
    if (size_ > begin_ + back_bytes()) cells_ = (back_begin() - begin_) / kCellBytes & -stride;
  }

  // The smallest heap, or nearly, that has `cells` cells.
  static std::size_t size_for(std::size_t cells, std::size_t stride) {
    std::size_t size = cells * kBytesPerGroup / kGroupCells / 8 * 8;
    while (Layout(size, stride).cells() < cells) size += 8;
    return size;
  }

  std::size_t size() const { return size_; }
  // 0 if the heap is too small to be used, and then no other offset means anything.
  std::size_t cells() const { return cells_; }
  std::size_t groups() const { return groups_; }
  std::size_t stride() const { return stride_; }

  Twin pattern() const { return twin(0, kRecordBytes<std::uint64_t>); }
  Twin header() const { return twin(kRecordBytes<std::uint64_t>, kRecordBytes<Header>); }
  // The intent has one copy: it matters only from a power cut to the next call.
  static Twin intent() { return {kTwinnedBytes, kTwinnedBytes}; }
  Twin group(std::size_t index) const {
    return {kFixedBytes + index * kRecordBytes<Group>,
            size_ - kTwinnedBytes - (index + 1) * kRecordBytes<Group>};
  }
  // The index node whose halves meet between groups `middle` - 1 and `middle`.
  std::size_t node(std::size_t middle) const { return back_begin() + (middle - 1) * kNodeBytes; }

  std::size_t front_end() const { return kFixedBytes + groups_ * kRecordBytes<Group>; }
  std::size_t back_begin() const { return size_ - back_bytes(); }

  std::size_t cell(std::size_t index) const { return begin_ + index * kCellBytes; }
  std::size_t payload(std::size_t index) const { return cell(index) + kSealBytes; }
  Twin seal(Run block) const { return {cell(block.first), cell(block.end()) - kSealBytes}; }

  // The cell whose payload would lie at `offset`.
  std::optional<std::size_t> cell_of(std::size_t offset) const {
    const std::size_t index = (offset - payload(0)) / kCellBytes;
    if (index >= cells_ || payload(index) != offset) return std::nullopt;
    return index;
  }

  static std::size_t coded_bytes(std::size_t size) {
    return size + divide_up(size, kChunkBytes) * kCheckBytes;
  }
  std::size_t cells_for(std::size_t size) const {
    return round_up(divide_up(coded_bytes(size) + 2 * kSealBytes, kCellBytes));
  }

 private:
  static constexpr std::size_t kTwinnedBytes = kRecordBytes<std::uint64_t> + kRecordBytes<Header>;
  static constexpr std::size_t kFixedBytes = kTwinnedBytes + kRecordBytes<Intent>;
  static constexpr std::size_t kBytesPerGroup =
      kGroupCells * kCellBytes + 2 * kRecordBytes<Group> + kNodeBytes;

  std::size_t round_up(std::size_t cells) const { return (cells + stride_ - 1) & -stride_; }
  Twin twin(std::size_t offset, std::size_t bytes) const {
    return {offset, size_ - offset - bytes};
  }
  std::size_t back_bytes() const {
    return (groups_ - 1) * kNodeBytes + groups_ * kRecordBytes<Group> + kTwinnedBytes;
  }

  std::size_t size_;
  std::size_t stride_;
  std::size_t groups_;
  std::size_t begin_;
  std::size_t cells_ = 0;
};

}  // namespace buddylab::hardened
