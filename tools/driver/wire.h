#pragma once

#include <cstdint>

// What the grader and a driver say to each other.
//
// In, on standard input: a Preamble, the seccomp filter, and the request.
// Out, on standard output, among whatever the submission prints: records, each of them a
// RecordHeader and then its bytes. The first is empty, and says that the driver is confined and
// ready.
namespace buddylab::wire {

// Random for each process, so that nothing that a submission prints can pass for a record.
struct Marker {
  char bytes[16];
};

struct Preamble {
  Marker marker;
  std::uint64_t filter_bytes;
  std::uint64_t request_bytes;
};

struct RecordHeader {
  Marker marker;
  std::uint32_t index;
  std::uint32_t size;
};

inline constexpr std::uint32_t kLargestRecord = 1 << 20;

// The request of the trace driver is any number of these, each followed by its steps. It answers
// each with a TraceStart and then one Observation for each step.
struct TraceRequest {
  std::uint64_t steps;
  std::uint64_t names;
  std::uint64_t capacity;
  std::uint64_t slack;
  std::uint32_t fill;  // A Fill.
  std::uint32_t leave_blocks_alone;
};

struct TraceStart {
  std::uint64_t heapstart;
  std::uint64_t capacity;
};

}  // namespace buddylab::wire
