#include "tools/engines/rover/script_failure.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <map>
#include <utility>
#include <vector>

#include "tools/engines/rover/causes.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/recorder.h"
#include "tools/engines/rover/reproducer.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/grader/findings/contrast.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/result.h"

namespace buddylab::storm::rover {
namespace {

// Enough for a call that takes a bitwise checksum of the whole heap.
constexpr wire::ProbeSettings kProbe{.enabled = 1, .most_basic_blocks = 5'000'000};
constexpr std::size_t kLongestSample = 36;

// The step whose call is to blame: the last of the `earlier_call` kind, if there is one.
std::size_t suspect_step(const Script& script, std::optional<ActionKind> earlier_call) {
  const bool has_bad_call = std::ranges::any_of(
      script.steps, [](const ScriptLine& step) { return step.expect == Expect::kFailure; });
  const Slot slot = script.steps.back().action.slot;
  std::optional<std::size_t> of_kind;
  std::size_t last_call = 0;
  for (std::size_t i = 0; i < script.steps.size(); ++i) {
    const ScriptLine& step = script.steps[i];
    if (step.action.is_call()) last_call = i;
    if (step.action.kind != earlier_call || step.provokes() != has_bad_call) continue;
    // A call on the block that went wrong outranks later calls on others.
    if (!of_kind || script.steps[*of_kind].action.slot != slot || step.action.slot == slot)
      of_kind = i;
  }
  return of_kind.value_or(last_call);
}

// What the suspect call did. If the failing call is a later one on the same block, the mistake may
// be in either, so the two are joined.
CallProfile suspect_profile(const Script& script, std::optional<ActionKind> earlier_call,
                            const ProfiledScript& run) {
  const std::size_t step = suspect_step(script, earlier_call);
  if (step >= run.profiles.size()) return {};
  CallProfile profile = run.profiles[step];
  const std::size_t last = script.steps.size() - 1;
  if (step < last && last < run.profiles.size() &&
      script.steps[step].action.slot == script.steps[last].action.slot)
    profile.insert(profile.end(), run.profiles[last].begin(), run.profiles[last].end());
  return profile;
}

// Calls that go right, from the checks that are disclosed in full. They are made from a fixed seed,
// so they tell nothing of the rubric's.
struct PassingCalls {
  explicit PassingCalls(const Grading& grading) : all(grading.program) {
    for (const ScriptedCheck& scripted : scripted_checks()) {
      const CheckRun* const check = grading.find(scripted.name);
      if (check == nullptr || check->spec->disclosure != Disclosure::kAll ||
          (!check->outcome.has_passed() && !scripted.judges_room))
        continue;
      Script script = script_of(scripted, 0, 0);
      // A script that judges the room has its bad calls early, and the rest are all alike.
      if (scripted.judges_room) script.steps.resize(std::min(script.steps.size(), kLongestSample));
      if (script.steps.size() <= 2 * kLongestSample) add(grading.program, script);
    }
  }

  void add(const Program& program, const Script& script) {
    const ProfiledScript run = run_confined(program, script, kProbe);
    const ScriptResult& result = run.result;
    const std::size_t end = result.is_fault() ? result.step : script.steps.size();
    for (std::size_t i = 0; i < std::min(run.profiles.size(), end); ++i) {
      const ScriptLine& step = script.steps[i];
      const bool is_refused =
          step.expect == Expect::kFailure || std::ranges::count(result.refusals, i) > 0;
      // Before a fault, only a refusal is sure to have had no part in it.
      if (!step.action.is_call() || (result.is_fault() && !is_refused)) continue;
      all.add_passing(run.profiles[i]);
      by_answer.try_emplace({step.action.kind, is_refused}, program)
          .first->second.add_passing(run.profiles[i]);
    }
  }

  Contrast all;
  std::map<std::pair<ActionKind, bool>, Contrast> by_answer;  // Whether they were refused.
};

// A realloc may leave its block broken, and then anything can go wrong later. Returns the cause
// that reading each resized block at once brings out, if that goes wrong.
std::optional<Cause> fault_of_resized_blocks(const ScriptRunner& runner, Script script) {
  std::vector<ScriptLine> steps;
  for (const ScriptLine& step : std::span(script.steps).first(script.steps.size() - 1)) {
    steps.push_back(step);
    const Action& call = step.action;
    if (call.kind == ActionKind::kRealloc && call.size > 0)
      steps.push_back(
          {{.kind = ActionKind::kRead, .slot = call.slot, .size = call.size}, Expect::kSuccess});
  }
  if (steps.size() < script.steps.size()) return std::nullopt;
  script.steps = std::move(steps);
  const ScriptResult result = runner(script);
  if (!result.is_fault()) return std::nullopt;
  script.steps.resize(result.step + 1);
  return cause_of({script, result});
}

std::optional<ActionKind> kind_of_earlier_call(const Cause& found, const Script& script) {
  if (!found.earlier_call) return std::nullopt;
  return script.steps[*found.earlier_call].action.kind;
}

}  // namespace

ScriptFailure::ScriptFailure(ScriptRunner runner, const Program* built, ScriptFault fault,
                             std::string rule)
    : Failure({.cause = cause_of(fault), .reproducer_language = ReproducerLanguage::kC}),
      runner_(std::move(runner)),
      fault_(std::move(fault)),
      unshrunk_(fault_.script),
      rule_(std::move(rule)) {
  earlier_call_ = kind_of_earlier_call(explanation.cause, unshrunk_);
  program = built;
  if (built != nullptr && fault_.result.violation == Violation::kStopped)
    ending = fault_.result.ending;
  symptom = fmt::format("{} {}", static_cast<int>(fault_.result.violation),
                        static_cast<int>(ending.kind));
  is_ordinary = !fault_.is_provoked && unshrunk_.guard() == Guard::kNone;
  describe_fault();
}

void ScriptFailure::describe_fault() {
  explanation.observed =
      explain(fault_.script, fault_.result) + ".\nThe rule being checked: " + rule_;
  explanation.reproducer = listing(fault_.script);
  explanation.stage = stage_of(fault_.script);
  calls = fault_.script.steps.size();
}

bool ScriptFailure::happens_again() const {
  const ScriptResult again = runner_(unshrunk_);
  return again.is_fault() || !again.ending.is_complete();
}

CallProfile ScriptFailure::watch(const wire::ProbeSettings& probe) const {
  const ProfiledScript run = run_confined(*program, fault_.script, probe);
  return run.result.violation == Violation::kStopped && !run.profiles.empty() ? run.profiles.back()
                                                                              : CallProfile();
}

std::optional<Recording> ScriptFailure::record(std::uint32_t checker) const {
  constexpr std::size_t kMostSteps = 100;
  if (program == nullptr || checker != 0 || calls > kMostSteps || program->instrument() == nullptr)
    return std::nullopt;
  Recording recording = record_script(*program, fault_.script);
  // After damage, or a bad call, no write of the allocator's need be to blame.
  if (!is_ordinary || recording.calls.size() != calls) return recording;
  if (ending.kind == Ending::Kind::kCrashed && !recording.calls.back().has_returned)
    recording.harm = Recording::Harm::kCrash;
  if (fault_.result.violation == Violation::kOverlap)
    recording.harm = Recording::Harm::kWrongAddress;
  if (fault_.result.violation == Violation::kWroteOutsideHeap)
    recording.harm = Recording::Harm::kWrongContents;
  return recording;
}

std::optional<FailingCall> ScriptFailure::failing_call() const {
  if (program == nullptr || fault_.result.violation == Violation::kUndefined) return std::nullopt;
  const std::size_t step = suspect_step(fault_.script, std::nullopt);
  const Action& call = fault_.script.steps[step].action;
  // The first record says that the driver is ready.
  return FailingCall{describe(call), function_of(call), request_of(fault_.script), 1 + step};
}

void ScriptFailure::shrink_and_name(const std::set<std::string>& /*known_causes*/) {
  const bool is_named_by_its_calls =
      fault_.result.violation == Violation::kRefused && explanation.cause.id == cause_of(fault_).id;
  shrink(runner_, fault_.script, fault_.result);
  describe_fault();
  // A refusal is named by the calls before it, and those may have turned out not to matter.
  if (is_named_by_its_calls) {
    if (Cause renamed = cause_of(fault_); renamed.id != explanation.cause.id) {
      earlier_call_ = kind_of_earlier_call(renamed, fault_.script);
      explanation.cause = std::move(renamed);
    }
  }
  if (const std::optional<Cause> earlier =
          is_ordinary ? fault_of_resized_blocks(runner_, fault_.script) : std::nullopt)
    explanation.cause.follows_from.push_back(earlier->id);
}

void ScriptFailure::blame_within_calls(const Grading& grading) {
  std::vector<BlamedLine>& lines = explanation.lines;
  Script script = fault_.script;
  // The margins show a stray write only afterwards. A guard page stops it on its line.
  if (fault_.result.violation == Violation::kWroteOutsideHeap) {
    script.set_guard(Guard::kAfter);
    if (runner_(script).violation != Violation::kStopped) script.set_guard(Guard::kBefore);
  }
  const ProfiledScript run = run_confined(*program, script, kProbe);
  if (script.guard() != Guard::kNone && run.result.violation == Violation::kStopped &&
      !run.profiles.empty()) {
    blame_backtrace(lines, *program, run.profiles.back(), fault_.result.ending);
    if (!lines.empty()) lines[0].why = "This line touches memory outside the heap.";
  }
  if (!lines.empty()) return;
  std::vector<CallProfile> failing = {suspect_profile(script, earlier_call_, run)};
  // The same failure in another heap tells what is essential to it from what is chance.
  if (unshrunk_.steps.size() != script.steps.size() && unshrunk_.steps.size() <= 2 * kLongestSample)
    failing.push_back(
        suspect_profile(unshrunk_, earlier_call_, run_confined(*program, unshrunk_, kProbe)));
  std::erase_if(failing, [](const CallProfile& profile) { return profile.empty(); });
  if (failing.empty()) return;
  const PassingCalls& passing = grading.once<PassingCalls>([&] { return PassingCalls(grading); });
  // To give out damaged data is to accept a read that had to be refused.
  const Violation violation = fault_.result.violation;
  const bool had_to_be_refused = violation == Violation::kAccepted ||
                                 (violation == Violation::kWrongData && fault_.is_provoked);
  const auto alike = passing.by_answer.find({fault_.call().kind, had_to_be_refused});
  if (!earlier_call_ && alike != passing.by_answer.end() &&
      (had_to_be_refused || violation == Violation::kRefused)) {
    if (const std::optional<SourceLine> line = alike->second.parting_line(failing[0]))
      blame(lines, program->sources(), *line, why_parting(had_to_be_refused));
  }
  passing.all.blame_likeliest(lines, failing);
}

void ScriptFailure::find_lines(const Grading& grading, std::span<Failure* const> /*examples*/) {
  std::vector<BlamedLine>& lines = explanation.lines;
  if (fault_.result.violation == Violation::kUndefined) {
    lines = line_of_function(
        *program, "mm_init",
        "The other functions are defined here, but not " + function_of(fault_.call()) + ".");
    return;
  }
  if (program->instrument() != nullptr) blame_within_calls(grading);
  if (lines.empty())
    lines = line_of_function(
        *program,
        function_of(fault_.script.steps[suspect_step(fault_.script, earlier_call_)].action));
}

}  // namespace buddylab::storm::rover
