#pragma once

// The explainer turns a failing trace into something that a student can act on:
//   1. It runs the calls again with an info step after each, to find the first call that
//      goes wrong.
//   2. It shrinks the trace, keeping only candidates that fail with the same symptom.
//   3. It confirms that the shrunk trace still fails under the normal time limits.
//   4. It records the expected and the actual heap after each step.
//   5. It tries the diagnoses to name the mistake.

#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "golden/judge/judge.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/engines/traces/explain/survey.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/cause.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// How traces are judged and explained, for one build of one submission.
struct TraceRules {
  Rules rules;
  std::vector<Diagnosis> diagnoses;             // In the order in which they are tried.
  std::function<std::vector<Trace>()> samples;  // See blame_by_contrast().
  // Where there are several builds: what is said before each failure, and in its trace.
  std::string preface;
  std::string comment;
};

// A run of `trace` that has a fault, cut off there and told as it stands.
Reproducer unshrunk(const Trace& trace, const JudgedRun& judged, const Rules& rules,
                    const Conditions& conditions);

// It never changes a verdict, so its budgets cannot affect a grade. Threads may share one.
class Explainer {
 public:
  Explainer(const Program& program, TraceRules setup)
      : program_(program), setup_(std::move(setup)), surveyor_(program, setup_.rules) {}

  const Program& program() const { return program_; }
  const TraceRules& setup() const { return setup_; }
  const Rules& rules() const { return setup_.rules; }

  // The explainer for the same rules, but with Rules::follows_placement, or with
  // BuddyRules::with_any_choice().
  Explainer& following_placement();

  // Tells it that no call of this function did its job, in any check.
  void note_idle(Op op) { idle_.insert(op); }

  // Returns nullopt if the failure does not survive being cut off and having info steps added.
  // A failure that turns out to have one of the `known_causes` may get the reproducer of an earlier
  // one that looked alike and `is_disclosed`.
  std::optional<Reproducer> explain(const Reproducer& failing,
                                    const std::set<std::string>& known_causes = {},
                                    bool is_disclosed = false);

 private:
  class Search;

  // Runs `calls` and returns the evidence of their fault, or nullopt if they have none. The effort
  // is added to `spent`, even if the answer was known: which thread came first must not matter.
  std::optional<Evidence> observe(const Trace& calls, const Conditions& conditions, bool every_info,
                                  Effort& spent);
  // The same for several in turn, until `visit` returns false.
  using EvidenceVisitor = std::function<bool(std::size_t, std::optional<Evidence>)>;
  void observe_each(std::span<const Trace> all, const Conditions& conditions, bool every_info,
                    Effort& spent, const EvidenceVisitor& visit);
  // This adds the survey to `evidence`, where the rules call for one.
  Cause name_mistake(Evidence& evidence);
  std::optional<Reproducer> find_known(Evidence evidence, const Conditions& conditions,
                                       const std::set<std::string>& known_causes);
  std::optional<Reproducer> confirm(Evidence evidence, const Conditions& conditions);
  // Returns the value cached under `key`, or else calls `make` and caches the result if the key is
  // short. Many failing traces shrink through the same candidates to the same reproducer.
  template <class Value, class Make>
  Value cached(std::map<std::string, Value>& known, const std::string& key, Make make);

  const Program& program_;
  TraceRules setup_;
  Surveyor surveyor_;
  std::set<Op> idle_;
  std::unique_ptr<Explainer> following_placement_;
  std::mutex mutex_;
  std::map<std::string, std::pair<std::optional<Evidence>, Effort>> observed_;
  std::map<std::string, std::optional<Reproducer>> confirmed_;
  // By symptom, and then by cause.
  std::map<std::string, std::map<std::string, Reproducer>> known_;
};

}  // namespace buddylab
