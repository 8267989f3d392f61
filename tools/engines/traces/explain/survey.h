#pragma once

// Finds the heap of a buddy allocator that prints none.
//
// The calls are made again, up to each one in turn, and are followed by requests from the largest
// order down, until each order is used up. The blocks that those get are the free ones. That moves
// the blame from a malloc that goes wrong to the earlier free that did not merge.

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "allocator/heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/runner.h"
#include "tools/submission/build/program.h"

namespace buddylab {

struct Survey {
  // The heap around one call. A byte that is neither live nor ever handed out shows as allocated.
  struct Call {
    std::size_t index;
    Observation seen;
    std::vector<Block> before;
    std::vector<Block> expected;
    std::optional<std::vector<Block>> actual;
    std::optional<Block> target;  // The live block that the call was passed.
  };
  // Two requests for `size` bytes in a fresh heap got blocks that are not as far apart as buddies.
  struct WrongSize {
    std::size_t index;  // Of a call that makes such a request.
    std::uint64_t size;
    std::uint64_t distance;
  };

  // They end with the first call after which the heap is wrong, if there is one.
  std::vector<Call> calls;
  // If there is one of these, requests do not get the blocks that they ask for, so there are no
  // `calls`.
  std::optional<WrongSize> wrong_size;
};

// Threads may share one.
class Surveyor {
 public:
  // `rules` must have `buddies`, if anything is to be surveyed.
  Surveyor(const Program& program, const Rules& rules) : program_(program), rules_(rules) {}

  // `calls` have no info steps.
  Survey survey(const Trace& calls, const Conditions& conditions);

 private:
  // Some calls and the requests that follow them, with their run.
  struct Drained {
    Trace trace;
    Run run;
  };

  std::vector<Survey::Call> survey_from(std::size_t first, const Trace& calls, const Rules& rules,
                                        const Conditions& conditions);
  const Drained& drain(const Trace& calls, const Conditions& conditions);
  std::optional<std::uint64_t> first_offset(const Trace& calls, const Conditions& conditions);
  std::optional<Survey::WrongSize> find_wrong_size(const Trace& calls,
                                                   const Conditions& conditions);
  std::vector<Address> addresses_in_fresh_heap(const Trace& calls, std::uint64_t size,
                                               const Conditions& conditions);

  const Program& program_;
  const Rules& rules_;
  std::mutex mutex_;
  std::map<std::string, Drained> drained_;
  std::map<std::uint64_t, std::vector<Address>> pairs_;  // By the size that was asked for twice.
};

}  // namespace buddylab
