#include "tools/assignments/rover/findings.h"

#include <algorithm>
#include <optional>

#include "support/parallel.h"
#include "tools/assignments/rover/causes.h"
#include "tools/assignments/rover/reproducer.h"
#include "tools/assignments/rover/source_lines.h"
#include "tools/grader/result.h"
#include "tools/storm/judge.h"
#include "tools/storm/script_runner.h"
#include "tools/submission/program.h"

namespace buddylab::storm::rover {
namespace {

// Returns the index of the failure whose explanation serves for the one at `index`: the first with
// the broadest cause that explains it. A check never borrows from one that discloses less.
std::size_t example_for(std::size_t index, const std::vector<FailedCheck>& failed,
                        const std::vector<Cause>& causes) {
  std::vector<std::string> ids = causes[index].follows_from;
  ids.push_back(causes[index].id);
  for (const std::string& id : ids) {
    for (std::size_t other = 0; other < failed.size(); ++other) {
      if (causes[other].id != id ||
          failed[other].check->disclosure > failed[index].check->disclosure)
        continue;
      return id == causes[index].id ? other : example_for(other, failed, causes);
    }
  }
  return index;
}

// Calls that stop at one line show one mistake, whichever function they came in by.
bool stop_at_same_line(const FailedCheck& first, const FailedCheck& second) {
  const auto has_backtrace = [](const FailedCheck& each) {
    return each.failure.result.violation == Violation::kStopped && !each.check->lines.empty();
  };
  return has_backtrace(first) && has_backtrace(second) &&
         first.check->lines[0].file == second.check->lines[0].file &&
         first.check->lines[0].line == second.check->lines[0].line;
}

}  // namespace

void explain_failures(std::vector<FailedCheck> failed, const ScriptRunner& runner,
                      const Program* program, const Result& result, unsigned jobs) {
  if (failed.empty()) return;
  std::ranges::stable_sort(failed, {},
                           [](const FailedCheck& each) { return each.check->disclosure; });
  std::vector<Cause> causes;
  causes.reserve(failed.size());
  for (const FailedCheck& each : failed) causes.push_back(cause_of(each.failure));

  std::optional<LineFinder> line_finder;
  if (program != nullptr) line_finder.emplace(*program, result);
  parallel_for(failed.size(), jobs, [&](std::size_t index) {
    auto& [check, failure] = failed[index];
    const Script unshrunk = failure.script;
    shrink(runner, failure.script, failure.result);
    check->observed = explain(failure.script, failure.result) +
                      ".\nThe rule being checked: " + check->description;
    check->reproducer = listing(failure.script);
    check->reproducer_language = ReproducerLanguage::kC;
    check->cause = causes[index].id;
    check->title = causes[index].title;
    check->hint = causes[index].hint;
    if (line_finder && example_for(index, failed, causes) == index)
      check->lines = line_finder->find(failure, unshrunk, causes[index]);
  });

  for (std::size_t index = 0; index < failed.size(); ++index) {
    for (std::size_t earlier = 0; earlier < index; ++earlier) {
      if (!stop_at_same_line(failed[earlier], failed[index])) continue;
      failed[index].check->cause = failed[earlier].check->cause;
      failed[index].check->title = failed[earlier].check->title;
    }
  }
  for (std::size_t index = 0; index < failed.size(); ++index) {
    const std::size_t example = example_for(index, failed, causes);
    if (example == index) continue;
    // The hint stays the check's own, since it says what this check tried.
    failed[index].check->share_cause_of(*failed[example].check);
    failed[index].check->hint = causes[index].hint;
  }
}

}  // namespace buddylab::storm::rover
