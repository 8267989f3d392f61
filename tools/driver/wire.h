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

// How to run a submission that was compiled with instrumentation. If `enabled`, the driver sends a
// record of Events before each of its own records but the first, and a last one if a call does not
// return.
struct ProbeSettings {
  std::uint32_t enabled = 0;
  // What is sent besides a backtrace: nothing, the features, or those and the accesses.
  enum class Detail : std::uint32_t { kBacktrace, kFeatures, kAccesses };
  Detail detail = Detail::kFeatures;
  // A call that enters more basic blocks than this is taken to hang. Unlike time, that is the same
  // on every machine.
  std::uint64_t most_basic_blocks = 0;
  // If this is not 0, it is the place of the submission's own check of its heap. That is called
  // before each of the driver's records, but for the first `unchecked_records`.
  std::uint32_t checker = 0;
  std::uint32_t unchecked_records = 0;
};

// The exit status of a driver whose probe has given up on a call, as one that loops or sleeps.
inline constexpr int kStuckStatus = 124;

// The stack is taken to reach no further than this.
inline constexpr std::uint64_t kStackBytes = 8 << 20;

// Something that instrumented code did. A place in the code is its distance from the start of the
// executable.
struct Event {
  enum class Kind : std::uint32_t {
    // Features. Each is sent once for a call, with the `time` at which it last happened.
    kBasicBlock,  // The basic block at `code` was entered.
    kBranch,      // The basic block at `code` was followed by the one at `detail`.
    kComparison,  // The two sides of the comparison at `code` stood in the Relation `detail`.
    kWrites,      // The code wrote to memory that is not a local variable.
    // Accesses of `size` bytes at `address`, in the order in which they were made. If they are no
    // more than 8, `value` is what was read or written.
    kLoad,
    kStore,
    kCopy,  // By memcpy or memmove, from the address `detail`.
    kFill,  // By memset. `detail` is the byte.
    // These come among the accesses.
    kLayout,  // The executable starts at `address`, and the stack is near `detail`.
    kCall,    // A function was called from `code`.
    kReturn,
    kGap,  // There is no room for the rest of this call's accesses.
    // ProbeSettings::checker was called. If it returned, `detail` is 1 and `value` is its result.
    kChecker,
    // Where a call that did not return was: first the innermost place, and then each caller's.
    // `size` is how many functions were active in all. After a crash the innermost place comes
    // twice: the instruction itself, which has a `detail` of 1, and the last hook before it.
    // The `address` of that instruction is the one that it could not use, if that is known.
    kStackFrame,
  };
  enum Relation : std::uint8_t { kLess, kOneLess, kEqual, kOneMore, kMore };

  Kind kind;
  std::uint32_t code;
  std::uint64_t detail;
  std::uint64_t address;
  std::uint64_t value;
  std::uint32_t size;
  std::uint32_t time;

  bool is_access() const { return kind >= Kind::kLoad && kind <= Kind::kFill; }
};

struct Preamble {
  Marker marker;
  ProbeSettings probe;
  std::uint64_t filter_bytes;
  std::uint64_t request_bytes;
  // If this is not 0, the driver is under a debugger, and sends no records. In place of the one
  // with this number, counting from 1, it calls buddylab_failing_call_is_next().
  std::uint64_t records_before_failing_call;
};

struct RecordHeader {
  Marker marker;
  std::uint32_t index;
  std::uint32_t size;
  // In a counting build, how many instructions the submission has run since the record before.
  std::uint32_t instructions;
};

inline constexpr std::uint32_t kLargestRecord = 1 << 20;

// Where an allocator with a course's own functions gets its memory: init is given all of it, it is
// asked for bit by bit, or the allocator finds it by itself.
enum class HeapSource : std::uint8_t { kRegion, kSbrk, kOwn };

// The values of TraceRequest::report. Those from kFirstCounter up ask for one counter each.
enum Report : std::uint8_t { kNoReport, kEveryReport, kDump, kFirstCounter };

// The request of the trace driver is any number of these, each followed by its steps. It answers
// each with a TraceStart and then one Observation for each step.
struct TraceRequest {
  std::uint64_t steps;  // How many Steps follow.
  std::uint64_t names;  // How many pointer variables they use.
  std::uint64_t capacity;
  std::uint64_t slack;
  std::uint64_t edit;  // For the variable buddylab_edit; see tools/grader/findings/edits.h.
  std::uint16_t fill;  // A Fill.
  std::uint16_t leave_blocks_alone;
  std::uint8_t measures_spill;
  std::uint8_t prints_at_once;  // Standard output has no buffer, so a crash loses none of it.
  std::uint8_t open_slack;
  std::uint8_t is_timed;  // The calls are only timed, so the TraceStart is all of the answer.

  // Only for the driver of the five functions: a realloc that succeeds is followed by virtual_info.
  std::uint8_t shows_heap_after_realloc;

  // The rest is only for the driver of adapters.
  HeapSource heap;
  std::uint8_t calls_own_check;  // An info step calls the allocator's check of its heap.
  std::uint8_t exits_at_info;    // An info step ends the program, as returning from main would.
  std::uint8_t plays_twice;  // The trace is played once unseen, and then again on the same memory.
  std::uint8_t inits_once;   // A process may call init only once.
  std::uint8_t skips_calls_on_nothing;  // See Replay.
  std::uint8_t report;                  // What an info step has the allocator report.
  std::uint64_t address;
};

// Where the simulated heap starts, and how many bytes of address space could be reserved for it.
struct TraceStart {
  std::uint64_t heapstart;
  std::uint64_t capacity;
  std::uint64_t nanoseconds;  // The CPU time of all the calls, if they were timed.
  // The sizes that the adapter gives for a block's header and footer, if it gives any.
  std::uint64_t header;
  std::uint64_t footer;
};

}  // namespace buddylab::wire
