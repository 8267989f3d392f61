#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/trace.h"
#include "tools/engines/data/definition.h"

namespace buddylab {

// The traces of one check. Their init steps are for the caller to set.
struct NamedTraces {
  std::string name;  // Such as "random/frees".
  std::string description;
  std::vector<Trace> traces;
  unsigned heap_order =
      64;  // They are run in a heap of 2^this bytes, if that is less than the usual.
};

// Every check that is passed by getting traces right, other than the instructor's own: the short
// scripts of golden/suites/any_placement, `count` random traces of each kind, and the long
// workloads on which utilisation and speed are measured. None asks for what the assignment leaves
// out, or for more than its smallest heap can hold.
std::vector<NamedTraces> standard_traces(const Definition& definition, std::uint64_t seed,
                                         std::size_t count);

// Short random traces that are the same for every course; see blame_by_contrast().
std::vector<Trace> sample_traces(const Definition& definition);

// Why the assignment's rules do not allow a trace, as "source:line: why", or an empty string.
std::string objection_to(const Trace& trace, const Definition& definition);

// The trace with an init step for this edition's usual heap, or for one of 2^`order` bytes.
Trace with_init_for(Trace trace, const AnyPlacement& rules, unsigned order = 64);

}  // namespace buddylab
