#pragma once

// The protocol between the grader and a driver, which is the main program that a submission is
// linked with.
//
// The driver reads a Preamble, the seccomp filter and the request from standard input. It answers
// with records on standard output, mixed in with whatever the submission prints. Each record is a
// RecordHeader followed by its bytes. The first record is empty, and says that the driver is
// confined and ready.

#include <cstdint>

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
  std::uint64_t steps;  // How many Steps follow.
  std::uint64_t names;  // How many pointer variables they use.
  std::uint64_t capacity;
  std::uint64_t slack;
  std::uint32_t fill;  // A Fill.
  std::uint32_t leave_blocks_alone;
};

// Where the simulated heap starts, and how many bytes of address space could be reserved for it.
struct TraceStart {
  std::uint64_t heapstart;
  std::uint64_t capacity;
};

}  // namespace buddylab::wire
