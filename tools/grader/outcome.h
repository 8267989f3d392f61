#pragma once

#include <any>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/result.h"

namespace buddylab {

// What running one check came to. There is none for the machine's trouble, which is thrown, so that
// it can never become a mark.
struct Outcome {
  static Outcome passed() { return {.verdict = Verdict::kPass, .credit = 1}; }
  static Outcome failed(std::shared_ptr<Failure> failure) {
    return {.verdict = Verdict::kFail, .failure = std::move(failure)};
  }
  static Outcome failed(Explanation explanation) {
    return failed(std::make_shared<Failure>(std::move(explanation)));
  }
  // Nothing went wrong, but time ran out before all had been tried. The rest might have gone wrong,
  // so it earns nothing, and a person is told.
  static Outcome out_of_time() {
    Outcome outcome =
        failed({"It was not run to the end, because time ran out.", cause("out-of-time")});
    outcome.is_out_of_time = true;
    return outcome;
  }
  // It cannot be tried until other checks pass, and earns nothing.
  static Outcome blocked(std::string why, std::vector<std::string> checks) {
    return {.observed = std::move(why), .because_of = std::move(checks)};
  }
  // The same for a check that a Gate holds back.
  static Outcome withheld(std::string why, std::vector<std::string> checks) {
    return {.verdict = Verdict::kFail, .observed = std::move(why), .because_of = std::move(checks)};
  }
  // The course does not ask for it, so its marks go to the other checks. The reason must be the
  // same for every student, or else the check must have no weight.
  static Outcome left_out(std::string why) {
    return {.counted = false, .observed = std::move(why)};
  }

  bool has_passed() const { return verdict == Verdict::kPass; }

  Verdict verdict = Verdict::kSkip;
  double credit = 0;  // The share of its marks that was earned.
  bool counted = true;
  bool is_out_of_time = false;
  std::string observed;              // What is said if there is no `failure` to say it.
  std::shared_ptr<Failure> failure;  // Also says why the credit of a measure is not whole.
  // Checks, one of whose findings takes the marks that this loses.
  std::vector<std::string> because_of;
  // If it passed and was then held back by a Gate: its own credit, and the checks that shut any
  // gate.
  double withheld_credit = 0;
  std::vector<std::string> withheld_by;

  std::map<std::string, std::string> notes;  // By topic. A report has the first on each topic.
  std::string doubt;                         // Why a person should look, if one should.
  std::optional<Measure> figure;             // A result has the mean of those with one name.
  std::optional<Plot> plot;
  std::any record;  // Whatever the engine's later checks need to know of this one's runs.
};

}  // namespace buddylab
