#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "allocator/hardened/codeword.h"
#include "allocator/hardened/medium.h"

// The stored format. The heap's own records are kept twice, at opposite ends, so that one burst of
// damage cannot reach both copies:
//
//   pattern, header, intent, map | cells ... | index, map, header, pattern
//
// A block is a run of cells, with a copy of its boundary tag at each end. Its payload is divided
// into chunks of 40 bytes. A free cell holds no bookkeeping.
//
//   tag | payload | one CRC for each chunk | padding | tag
namespace buddylab::hardened {

inline constexpr std::size_t kCellBytes = 40;
inline constexpr std::size_t kChunkBytes = 40;
inline constexpr std::size_t kGroupCells = 64;
inline constexpr std::size_t kMaxCells = std::size_t{1} << 31;

constexpr std::size_t divide_up(std::size_t amount, std::size_t unit) {
  return (amount + unit - 1) / unit;
}

// A run of cells.
struct CellRun {
  std::uint32_t first = 0;
  std::uint32_t count = 0;

  std::size_t end() const { return std::size_t{first} + count; }
};

constexpr CellRun make_run(std::size_t first, std::size_t count) {
  return {static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(count)};
}

// A block's state. Every value from kWritten up means that the block has been written, and the
// value is then also the digest of its payload.
enum class Mark : std::uint32_t {
  kRaw,          // The payload is the caller's to write directly, and has no CRCs.
  kUnwritten,    // The payload is protected, and still holds zeros.
  kWriting,      // A write has begun. If this is seen between calls, the block is torn.
  kQuarantined,  // It was damaged beyond repair, and its cells are never used again.
  kWritten,
};

// The record at both ends of a block.
struct BoundaryTag {
  std::uint32_t size;  // The size that was asked for.
  Mark mark;
};

struct Header {
  std::uint32_t reach;    // How many groups of the map have been initialised.
  std::uint32_t repairs;  // How many have been made since the heap was formatted.
};

// The map of 64 cells, two bits each. See CellMap.
struct Group {
  std::uint64_t used;
  std::uint64_t start;
};

// For a part of the heap, the number of free cells in a row at its low end, at its high end, and in
// its longest free run.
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
    BoundaryTag tag;  // kResize and kMove: the tag that recovery gives it.
    struct {
      std::uint32_t offset;
      std::uint32_t length;
    } bytes;  // kWrite: which of its bytes change.
  };
  CellRun spare;  // The cells that are to end up free.
};

inline constexpr std::size_t kTagBytes = kRecordBytes<BoundaryTag>;

// Where everything lies, as offsets from the start of the heap. They are all computed from the
// heap's size, and none is read from the heap, so damage cannot send a call out of bounds.
class Layout {
 public:
  static constexpr std::size_t kNodeBytes = sizeof(Gaps) + kCheckBytes;

  // Payloads lie at multiples of `stride` cells, which is 1 or 2.
  Layout(std::size_t size, std::size_t stride)
      : size_(std::min(size, kMaxCells * kCellBytes)),
        stride_(stride),
        groups_(std::max<std::size_t>(1, divide_up(size_, kBytesPerGroup))),
        begin_(round_up(divide_up(front_end() + kTagBytes, kCellBytes)) * kCellBytes - kTagBytes) {
    if (size_ > begin_ + back_bytes()) cells_ = (back_begin() - begin_) / kCellBytes & -stride;
  }

  // The size of a heap that has `cells` cells. It is the smallest such size, or close to it.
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

  RecordCopies pattern() const { return at_both_ends(0, kRecordBytes<std::uint64_t>); }
  RecordCopies header() const {
    return at_both_ends(kRecordBytes<std::uint64_t>, kRecordBytes<Header>);
  }
  // The intent is stored only once, because it is needed only from a power cut to the next call.
  static RecordCopies intent() { return {kDuplicatedBytes, kDuplicatedBytes}; }
  RecordCopies group(std::size_t index) const {
    return {kFixedBytes + index * kRecordBytes<Group>,
            size_ - kDuplicatedBytes - (index + 1) * kRecordBytes<Group>};
  }
  // The index node whose halves meet between groups `middle` - 1 and `middle`.
  std::size_t node(std::size_t middle) const { return back_begin() + (middle - 1) * kNodeBytes; }

  // The end of the records at the front of the heap, and the start of those at the back.
  std::size_t front_end() const { return kFixedBytes + groups_ * kRecordBytes<Group>; }
  std::size_t back_begin() const { return size_ - back_bytes(); }

  std::size_t cell(std::size_t index) const { return begin_ + index * kCellBytes; }
  std::size_t payload(std::size_t index) const { return cell(index) + kTagBytes; }
  RecordCopies tag(CellRun block) const {
    return {cell(block.first), cell(block.end()) - kTagBytes};
  }

  // The cell whose payload would lie at `offset`.
  std::optional<std::size_t> cell_of(std::size_t offset) const {
    const std::size_t index = (offset - payload(0)) / kCellBytes;
    if (index >= cells_ || payload(index) != offset) return std::nullopt;
    return index;
  }

  // The bytes that a payload of `size` bytes takes with its CRCs.
  static std::size_t coded_bytes(std::size_t size) {
    return size + divide_up(size, kChunkBytes) * kCheckBytes;
  }
  std::size_t cells_for(std::size_t size) const {
    return round_up(divide_up(coded_bytes(size) + 2 * kTagBytes, kCellBytes));
  }

 private:
  static constexpr std::size_t kDuplicatedBytes =
      kRecordBytes<std::uint64_t> + kRecordBytes<Header>;
  static constexpr std::size_t kFixedBytes = kDuplicatedBytes + kRecordBytes<Intent>;
  static constexpr std::size_t kBytesPerGroup =
      kGroupCells * kCellBytes + 2 * kRecordBytes<Group> + kNodeBytes;

  std::size_t round_up(std::size_t cells) const { return (cells + stride_ - 1) & -stride_; }
  RecordCopies at_both_ends(std::size_t offset, std::size_t bytes) const {
    return {offset, size_ - offset - bytes};
  }
  std::size_t back_bytes() const {
    return (groups_ - 1) * kNodeBytes + groups_ * kRecordBytes<Group> + kDuplicatedBytes;
  }

  std::size_t size_;
  std::size_t stride_;
  std::size_t groups_;
  std::size_t begin_;
  std::size_t cells_ = 0;
};

}  // namespace buddylab::hardened
