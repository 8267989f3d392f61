#pragma once

#include <cstdint>

namespace buddylab {

// Steps and observations are plain data, since they cross to and from the sandbox as bytes.

enum class Op : std::uint8_t { kInit, kMalloc, kFree, kRealloc, kLimit, kInfo };

// A pointer variable of a trace, as an index into Trace::names, or one of the constants below.
using Name = std::uint32_t;
inline constexpr Name kNoName = UINT32_MAX;
inline constexpr Name kNull = UINT32_MAX - 1;
inline constexpr Name kOutside = UINT32_MAX - 2;  // A pointer that lies outside the heap.
constexpr bool is_variable(Name name) { return name < kOutside; }

// The `size` of the step "limit off".
inline constexpr std::uint64_t kLimitOff = UINT64_MAX;

struct Step {
  Op op = Op::kInfo;
  std::uint8_t initial_size = 0;
  std::uint8_t min_size = 0;
  Name result = kNoName;   // The variable that receives what malloc or realloc returns.
  Name pointer = kNoName;  // The variable that is passed to free or realloc, plus `offset`.
  std::uint32_t line = 0;
  std::uint64_t offset = 0;  // It wraps round, so that it can be negative. For init, see Geometry.
  std::uint64_t size = 0;    // For malloc, realloc and limit.
};

// An info step may have a course's allocator report on its heap. The driver then prints this before
// the dump, or this and three numbers for each count: which counter, for which order, and its
// value.
inline constexpr char kStartOfDump[] = "\n[buddylab dump]\n";
inline constexpr char kStartOfCount[] = "[buddylab count] ";

// A pointer, as its distance from heapstart.
using Address = std::int64_t;
inline constexpr Address kNullAddress = INT64_MIN;

// What a replay saw of one step.
struct Observation {
  Address passed = kNullAddress;
  Address returned = kNullAddress;
  std::uint64_t heap_size = 0;
  std::int32_t status = 0;       // What free returned.
  std::uint16_t refused = 0;     // Whether sbrk refused to grow the heap in this step.
  std::uint16_t has_shrunk = 0;  // Whether the heap is below its peak.
  // If a live block's contents changed, the step that allocated that block, and otherwise 0.
  std::uint32_t damaged = 0;
  std::uint32_t damaged_at = 0;  // The offset in that block of the first wrong byte.
  // How far the bytes that are not zero reach outside the heap, on both sides together. It is only
  // measured on request, at info steps. For a call under a limit, it is instead how many bytes the
  // call changed just above the highest break that the limit allows.
  std::uint64_t spill = 0;
};

}  // namespace buddylab
