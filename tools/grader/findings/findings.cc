#include "tools/grader/findings/findings.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <tuple>
#include <utility>

#include "golden/replay/ending.h"
#include "support/parallel.h"
#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/grader/checkpoint.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/failure.h"
#include "tools/grader/findings/grouping.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/findings/looking_back.h"
#include "tools/grader/findings/warnings.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/run/driver_session.h"
#include "tools/submission/run/time_budget.h"

namespace buddylab {
namespace {

// The CPU time for each stage of looking into a submission's failures, so that a slow stage does
// not starve the next. What is left undone is told as it is.
constexpr double kSecondsToShrink = 15;
constexpr double kSecondsToLookPast = 5;
constexpr double kSecondsToFindLines = 10;

// What the instrumented build shows of a call that does not return.
CallProfile watch_stop(const Failure& failure) {
  wire::ProbeSettings probe = backtrace_probe(failure.program->limits().call_seconds);
  // A call that prints without end would reach the limit on output before that on its length.
  if (failure.ending.kind == Ending::Kind::kFlooded) probe.most_basic_blocks = 0;
  return failure.watch(probe);
}

class FailurePass {
 public:
  FailurePass(const Grading& grading, std::span<const CheckRun> runs, std::span<Check> checks)
      : grading_(grading), runs_(runs), checks_(checks) {
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (runs[i].outcome.failure && runs[i].outcome.because_of.empty()) indices_.push_back(i);
    }
    // The plainest and shortest go first, in case time runs out.
    std::ranges::stable_sort(indices_, {}, [&](std::size_t i) {
      const Failure& failure = *runs[i].outcome.failure;
      return std::tuple(runs[i].round, checks[i].disclosure, !failure.is_ordinary, failure.calls);
    });
    for (const std::size_t i : indices_) {
      Failure* const failure = runs[i].outcome.failure.get();
      checks[i].disclosure = std::max(
          checks[i].disclosure, std::min(failure->explanation.disclosure, Disclosure::kVerdict));
      failure->explanation.disclosure = checks[i].disclosure;
      failed_.push_back({failure, checks[i].disclosure, checks[i].marks_lost()});
    }
  }

  // Returns whether any failure is unsteady.
  bool explain() {
    TimeBudget& budget = grading_.program.budget();
    budget.renew(kSecondsToShrink);
    const bool is_unsteady = repeat_and_place(all());
    shrink_and_name(all());
    budget.renew(kSecondsToLookPast);
    const std::vector<FailedCheck*> uncovered = look_past_repeats();
    budget.renew(kSecondsToLookPast);
    repeat_and_place(uncovered);
    shrink_and_name(uncovered);
    budget.renew(kSecondsToFindLines);
    tell();
    return is_unsteady;
  }

 private:
  bool repeat_and_place(std::vector<FailedCheck*> some) {
    std::mutex mutex;
    std::set<std::string> unsteady;
    // A hang whose loop is not known has to be waited for, so the first of its kind stands for all.
    std::map<std::string, const Failure*> first_hangs;
    std::vector<FailedCheck*> later_hangs;
    std::erase_if(some, [&](FailedCheck* failed) {
      const Failure& failure = *failed->failure;
      const bool is_later = failure.ending.kind == Ending::Kind::kTimedOut &&
                            failure.ending.loop.empty() &&
                            !first_hangs.emplace(failure.symptom, &failure).second;
      if (is_later) later_hangs.push_back(failed);
      return is_later;
    });
    for_each(some, [&](FailedCheck& failed) {
      Failure& failure = *failed.failure;
      // A call that was seen going round its loop has already happened twice.
      failure.place = failure.ending.loop;
      if (!failure.place.empty()) return;
      if (!failure.happens_again()) {
        const std::lock_guard lock(mutex);
        unsteady.insert(failure.symptom);
      }
      if (!is_wanted(failed) || failure.ending.is_complete() ||
          failure.program->instrument() == nullptr)
        return;
      const CallProfile profile = watch_stop(failure);
      failure.place = place_of_stop(profile, *failure.program->instrument());
      if (const auto stack = stack_of(profile, *failure.program->instrument());
          !stack.empty() && failure.ending.kind == Ending::Kind::kCrashed)
        failure.crashed_in = stack[0].function;
    });
    for (const FailedCheck* const hang : later_hangs)
      hang->failure->place = first_hangs.at(hang->failure->symptom)->place;
    for (FailedCheck& failed : failed_) {
      if (!unsteady.contains(failed.failure->symptom)) continue;
      // No experiment on it would mean anything.
      failed.failure->explanation.cause = cause("unsteady");
      failed.is_explained = true;
    }
    return !unsteady.empty();
  }

  // Of the failures that look alike, one is explained at a time, since it may show that the rest
  // repeat it.
  void shrink_and_name(std::vector<FailedCheck*> left) {
    std::set<std::string> known_causes;
    while (!left.empty()) {
      std::vector<FailedCheck*> now;
      std::set<std::string> looks;
      for (FailedCheck* const failed : left) {
        const Failure& failure = *failed->failure;
        if (run_of(*failed).round == run_of(*left[0]).round &&
            looks.insert(failure.place.empty() ? failure.symptom : failure.place).second)
          now.push_back(failed);
      }
      for_each(now, [&](FailedCheck& failed) {
        if (!std::exchange(failed.is_explained, true) && is_wanted(failed))
          failed.failure->shrink_and_name(known_causes);
      });
      for (const FailedCheck* const failed : now) {
        if (failed->disclosure == Disclosure::kAll)
          known_causes.insert(failed->failure->explanation.cause.id);
      }
      std::erase_if(left, [&](FailedCheck* failed) {
        return std::ranges::count(now, failed) > 0 || repeated_by(*failed, failed_) != nullptr;
      });
    }
  }

  // A check that only repeats a finding can tell of a failure that was hidden behind it instead.
  // One check is given over to each new symptom, and those are returned.
  std::vector<FailedCheck*> look_past_repeats() {
    const std::vector<std::size_t> example_of = choose_examples(failed_);
    hidden_.resize(failed_.size());
    for_each(all(), [&](FailedCheck& failed) {
      const std::size_t i = &failed - failed_.data();
      if (example_of[i] != i && is_wanted(failed))
        hidden_[i] = failed.failure->look_past(runs_[indices_[i]].outcome);
    });
    std::set<std::string> symptoms;
    for (const FailedCheck& failed : failed_) symptoms.insert(failed.failure->symptom);
    std::vector<FailedCheck*> uncovered;
    for (std::size_t i = 0; i < failed_.size(); ++i) {
      if (!hidden_[i] || !symptoms.insert(hidden_[i]->symptom).second) continue;
      hidden_[i]->explanation.disclosure = failed_[i].disclosure;
      failed_[i].failure = hidden_[i].get();
      failed_[i].is_explained = false;
      uncovered.push_back(&failed_[i]);
    }
    return uncovered;
  }

  void tell() {
    std::vector<std::size_t> example_of = choose_examples(failed_);
    for_each(wanted_of(example_of), [&](FailedCheck& example) {
      Failure& failure = *example.failure;
      look_back(failure);
      const CheckRun& run = run_of(example);
      const Stage stage = failure.explanation.stage.value_or(stage_of(run));
      // What breaks a rule, or writes outside the heap, is wrong whatever is still to be written.
      if (run.outcome.verdict == Verdict::kFail && run.spec->group != "rules" &&
          !(failure.trail && failure.trail->kind == Trail::Kind::kStrayWrite) &&
          is_unwritten(grading_.program, stage))
        failure.unwritten = stage;
    });
    join_alike(failed_, example_of);
    const std::vector<FailedCheck*> examples = wanted_of(example_of);
    std::vector<Failure*> disclosed;  // What is tried for one may affect the lines of the others.
    for (const FailedCheck* const example : examples) {
      if (example->disclosure == Disclosure::kAll) disclosed.push_back(example->failure);
    }
    for_each(examples, [&](FailedCheck& example) {
      Failure& failure = *example.failure;
      if (failure.explanation.lines.empty() && !failure.ending.is_complete() &&
          !failure.place.empty())
        blame_backtrace(failure.explanation.lines, *failure.program, watch_stop(failure),
                        failure.ending);
    });
    for_each(examples, [&](FailedCheck& example) {
      const bool is_disclosed = example.disclosure == Disclosure::kAll;
      example.failure->find_lines(
          grading_, is_disclosed ? std::span(disclosed) : std::span(&example.failure, 1));
    });
    for (const FailedCheck* const example : examples) {
      Failure& failure = *example->failure;
      lead_with_trail(failure);
      add_warnings(failure, failure.program != nullptr ? *failure.program : grading_.program);
    }
    join_alike(failed_, example_of);
    for (std::size_t i = 0; i < failed_.size(); ++i)
      write(*failed_[i].failure, example_of[i] == i, checks_[indices_[i]]);
    for (std::size_t i = 0; i < failed_.size(); ++i) {
      Check& check = checks_[indices_[i]];
      const Check& example = checks_[indices_[example_of[i]]];
      // The hint of a cause that follows from another still says what this check tried.
      if (check.cause != example.cause &&
          failed_[i].failure->explanation.cause.follows_from.empty())
        check.hint = example.hint;
      join_finding(check, example);
    }
    for (std::size_t i = 0; i < runs_.size(); ++i) tell_of_blocked(i);
    for (std::size_t i = 0; grading_.options.on_check && i < runs_.size(); ++i) {
      const std::size_t failed = std::ranges::find(indices_, i) - indices_.begin();
      grading_.options.on_check(checks_[i], runs_[i].outcome,
                                failed < failed_.size() ? failed_[failed].failure : nullptr);
    }
  }

  std::vector<FailedCheck*> wanted_of(const std::vector<std::size_t>& example_of) {
    std::vector<FailedCheck*> examples;
    for (const std::size_t i : std::set(example_of.begin(), example_of.end())) {
      if (is_wanted(failed_[i])) examples.push_back(&failed_[i]);
    }
    return examples;
  }

  std::vector<FailedCheck*> all() {
    std::vector<FailedCheck*> pointers;
    pointers.reserve(failed_.size());
    for (FailedCheck& failed : failed_) pointers.push_back(&failed);
    return pointers;
  }

  bool is_wanted(const FailedCheck& failed) const {
    return grading_.options.explains_undisclosed || failed.disclosure == Disclosure::kAll;
  }

  const CheckRun& run_of(const FailedCheck& failed) const {
    return runs_[indices_[&failed - failed_.data()]];
  }
  static Stage stage_of(const CheckRun& run) { return run.spec->stage.value_or(Stage::kInit); }

  void for_each(const std::vector<FailedCheck*>& some,
                const std::function<void(FailedCheck&)>& task) const {
    parallel_for(some.size(), grading_.options.jobs, [&](std::size_t i) {
      if (!grading_.program.budget().is_spent()) task(*some[i]);
    });
  }

  void write(const Failure& failure, bool is_example, Check& check) const {
    const Explanation& explanation = failure.explanation;
    check.observed = explanation.observed;
    check.cause = explanation.cause.id;
    check.title = explanation.cause.heading;
    check.hint = explanation.cause.hint;
    check.reproducer = explanation.reproducer;
    check.reproducer_language = explanation.reproducer_language;
    check.frames = explanation.frames;
    check.lines = explanation.lines;
    if (!is_example) return;
    check.failing_stage = explanation.stage.value_or(check.stage);
    check.picture = explanation.picture;
    if (!failure.unwritten) return;
    const std::string function =
        function_of_stage(grading_.program.interface(), *failure.unwritten);
    check.is_unwritten = true;
    check.title = printable(function) + " is not written yet";
    check.lines = line_of_function(grading_.program, function, "This function does nothing yet.");
  }

  static void join_finding(Check& check, const Check& example) {
    check.finding = example.name;
    check.cause = example.cause;
    check.title = example.title;
    check.lines = example.lines;
    // If the example is not disclosed, then of this only the verdict is.
    check.disclosure =
        std::max(check.disclosure, std::min(example.disclosure, Disclosure::kVerdict));
  }

  // A check that loses marks because of others joins the finding that has the most of those.
  void tell_of_blocked(std::size_t index) {
    Check& check = checks_[index];
    const std::vector<std::string>& because_of = runs_[index].outcome.because_of;
    if (because_of.empty() || !check.finding.empty()) return;
    std::map<std::string, int> votes;
    for (std::size_t i = 0; i < runs_.size(); ++i) {
      if (std::ranges::count(because_of, runs_[i].name) == 0) continue;
      tell_of_blocked(i);
      ++votes[checks_[i].finding];
    }
    const Check& example = *std::ranges::min_element(checks_, {}, [&](const Check& each) {
      return std::tuple(votes[each.name] == 0, each.disclosure, -votes[each.name]);
    });
    check.hint = example.hint;
    join_finding(check, example);
  }

  const Grading& grading_;
  std::span<const CheckRun> runs_;
  std::span<Check> checks_;
  std::vector<FailedCheck> failed_;
  std::vector<std::shared_ptr<Failure>> hidden_;  // What lies behind each of `failed_`.
  std::vector<std::size_t> indices_;  // Where each of `failed_` is in `runs_` and in `checks_`.
};

}  // namespace

std::vector<std::string> explain_failures(const Grading& grading, std::span<const CheckRun> runs,
                                          std::span<Check> checks) {
  const bool is_unsteady = FailurePass(grading, runs, checks).explain();
  if (!is_unsteady) return {};
  return {
      "The code is unsteady: calls that went wrong went right when they were made again. Its mark "
      "may differ from one grading to the next."};
}

}  // namespace buddylab
