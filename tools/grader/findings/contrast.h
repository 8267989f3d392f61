#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// Ranks lines by how much better they go with failing calls than with passing ones. This is known
// as spectrum-based fault localisation.
//
// A call is described by its features: the basic blocks that it entered, the branches that it took,
// and how the two sides of each comparison stood. Each feature gets Ochiai's score,
//
//   failing calls that have it / sqrt(all failing calls * all calls that have it),
//
// which is 1 for a feature that every failing call has and no passing one. A line scores as its
// best feature does.
class Contrast {
 public:
  explicit Contrast(const Program& program) : program_(program) {}

  void add_passing(const CallProfile& call);

  struct Suspect {
    SourceLine line;
    // Empty if only earlier calls point to it, which is too little to show it for.
    std::string why;
  };
  // The lines that these calls ran, the likeliest first. The calls all show one fault. The mistake
  // may also lie in the `earlier` calls, which led up to the first of them and seemed to go right.
  std::vector<Suspect> rank(const std::vector<CallProfile>& failing,
                            const CallProfile& earlier = {}) const;

  // The line at which `call` first takes a way that none of the passing calls took, if there is
  // one. It says the most if those were all asked for the same thing as `call`, and did it.
  std::optional<SourceLine> parting_line(const CallProfile& call) const;

  // Fills `lines` up with the first of those.
  void blame_likeliest(std::vector<BlamedLine>& lines,
                       const std::vector<CallProfile>& failing) const;

 private:
  struct PassingCount {
    std::size_t calls = 0;
    std::size_t latest_call = 0;  // So that a call which has a feature twice counts once.
  };

  const Program& program_;
  std::size_t passing_calls_ = 0;
  std::unordered_map<std::uint64_t, PassingCount> passing_with_;  // By the key of a feature.
};

// What is said of a parting line, for a call that had to be refused, or else had to succeed.
std::string why_parting(bool had_to_be_refused);

// The lines at which a call wrote to memory that is not a local variable, in the order in which
// each last did.
std::vector<SourceLine> writing_lines(const CallProfile& call, const Program& program);

}  // namespace buddylab
