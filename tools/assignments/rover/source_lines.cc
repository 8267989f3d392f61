#include "tools/assignments/rover/source_lines.h"

#include <algorithm>
#include <optional>

#include "golden/replay/ending.h"
#include "tools/assignments/rover/checks.h"
#include "tools/driver/wire.h"
#include "tools/grader/blame/lines.h"
#include "tools/storm/action.h"
#include "tools/storm/judge.h"
#include "tools/storm/script_runner.h"

namespace buddylab::storm::rover {
namespace {

// Enough for a call that takes a bitwise checksum of the whole heap.
constexpr wire::ProbeSettings kProbe{.enabled = 1, .most_basic_blocks = 5'000'000};
constexpr std::size_t kLongestSample = 36;

// The step whose call is to blame: the last of the kind that the cause names, if it names one.
std::size_t suspect_step(const Script& script, const Cause& cause) {
  const bool has_bad_call = std::ranges::any_of(
      script.steps, [](const ScriptLine& step) { return step.expect == Expect::kFailure; });
  const Slot slot = script.steps.back().action.slot;
  std::optional<std::size_t> of_kind;
  std::size_t last_call = 0;
  for (std::size_t i = 0; i < script.steps.size(); ++i) {
    const ScriptLine& step = script.steps[i];
    if (step.action.is_call()) last_call = i;
    if (step.action.kind != cause.earlier_call || step.provokes() != has_bad_call) continue;
    // A call on the block that went wrong outranks later calls on others.
    if (!of_kind || script.steps[*of_kind].action.slot != slot || step.action.slot == slot)
      of_kind = i;
  }
  return of_kind.value_or(last_call);
}

// What the suspect call did. If the failing call is a later one on the same block, the mistake may
// be in either, so the two are joined.
CallProfile suspect_profile(const Script& script, const Cause& cause, const ProfiledScript& run) {
  const std::size_t step = suspect_step(script, cause);
  if (step >= run.profiles.size()) return {};
  CallProfile profile = run.profiles[step];
  const std::size_t last = script.steps.size() - 1;
  if (step < last && last < run.profiles.size() &&
      script.steps[step].action.slot == script.steps[last].action.slot)
    profile.insert(profile.end(), run.profiles[last].begin(), run.profiles[last].end());
  return profile;
}

}  // namespace

LineFinder::LineFinder(const Program& program, const Result& result)
    : program_(program), contrast_(program) {
  for (const Check& check : result.checks) {
    const auto scripted = std::ranges::find(scripted_checks(), check.name, &ScriptedCheck::name);
    if (scripted == scripted_checks().end() || check.verdict != Verdict::kPass ||
        check.disclosure != Disclosure::kAll)
      continue;
    Script script = script_of(*scripted, 0, 0);
    // A script that judges the room has its bad calls early, and the rest are all alike.
    if (scripted->judges_room) script.steps.resize(std::min(script.steps.size(), kLongestSample));
    if (script.steps.size() <= 2 * kLongestSample) samples_.push_back(std::move(script));
  }
}

const Contrast& LineFinder::contrast() {
  std::call_once(sampled_, [&] {
    for (const Script& script : samples_) {
      const ProfiledScript run = run_confined(program_, script, kProbe);
      if (run.result.is_fault()) continue;
      for (std::size_t i = 0; i < std::min(run.profiles.size(), script.steps.size()); ++i) {
        if (script.steps[i].action.is_call()) contrast_.add_passing(run.profiles[i]);
      }
    }
  });
  return contrast_;
}

void LineFinder::blame_within_calls(std::vector<BlamedLine>& lines, const Failure& failure,
                                    const Script& unshrunk, const Cause& cause) {
  Script script = failure.script;
  // The margins show a stray write only afterwards. A guard page stops it on its line.
  if (failure.result.violation == Violation::kWroteOutsideHeap) {
    script.set_guard(Guard::kAfter);
    if (confined(program_)(script).violation != Violation::kStopped)
      script.set_guard(Guard::kBefore);
  }
  const ProfiledScript run = run_confined(program_, script, kProbe);
  const bool is_guarded = script.guard() != Guard::kNone;
  if (run.result.violation == Violation::kStopped && !run.profiles.empty() &&
      (is_guarded || failure.result.violation == Violation::kStopped)) {
    blame_backtrace(lines, program_, run.profiles.back(), failure.result.ending);
    if (is_guarded && !lines.empty()) lines[0].why = "This line touches memory outside the heap.";
    if (!lines.empty()) return;
  }
  std::vector<CallProfile> failing = {suspect_profile(script, cause, run)};
  // The same failure in another heap tells what is essential to it from what is chance.
  if (unshrunk.steps.size() != script.steps.size() && unshrunk.steps.size() <= 2 * kLongestSample)
    failing.push_back(suspect_profile(unshrunk, cause, run_confined(program_, unshrunk, kProbe)));
  std::erase_if(failing, [](const CallProfile& profile) { return profile.empty(); });
  if (!failing.empty()) contrast().blame_likeliest(lines, failing);
}

std::vector<BlamedLine> LineFinder::find(const Failure& failure, const Script& unshrunk,
                                         const Cause& cause) {
  std::vector<BlamedLine> lines;
  if (failure.result.violation == Violation::kUndefined) {
    blame_function(lines, program_, "mm_init");
    for (BlamedLine& line : lines)
      line.why =
          "The other functions are defined here, but not " + function_of(failure.call()) + ".";
    return lines;
  }
  if (program_.instrument() != nullptr) blame_within_calls(lines, failure, unshrunk, cause);
  if (lines.empty()) {
    blame_function(lines, program_,
                   function_of(failure.script.steps[suspect_step(failure.script, cause)].action));
  }
  return lines;
}

}  // namespace buddylab::storm::rover
