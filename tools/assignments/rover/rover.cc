#include "tools/assignments/rover/rover.h"

#include <fmt/core.h>

#include <map>

#include "support/error.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/rng.h"
#include "tools/assignments/data.h"
#include "tools/assignments/rover/checks.h"
#include "tools/assignments/rover/reproducer.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"
#include "tools/storm/script_runner.h"

namespace buddylab {
namespace {

using storm::rover::ScriptedCheck;

const std::vector<ScriptedCheck>& scripted_checks() {
  static const std::vector<ScriptedCheck> all = [] {
    std::vector<ScriptedCheck> list;
    for (const auto& more : {storm::rover::contract_checks(), storm::rover::layout_checks(),
                             storm::rover::damage_checks()}) {
      list.insert(list.end(), more.begin(), more.end());
    }
    return list;
  }();
  return all;
}

// Failures have one cause if the same kinds of step lead to the same violation. This is a key
// that is equal for such failures; run_rover_checks() replaces it with a name.
std::string cause_of(const storm::Script& script, const storm::ScriptResult& script_result) {
  unsigned kinds = 0;
  for (const storm::ScriptLine& step : script.steps)
    kinds |= 1U << static_cast<unsigned>(step.action.kind);
  return fmt::format("{:x}/{}/{}/{}/{}", kinds, static_cast<int>(script.steps.back().action.kind),
                     static_cast<int>(script_result.violation),
                     static_cast<int>(script_result.ending.kind), script_result.ending.signal);
}

void run_scripted_check(const ScriptedCheck& scripted_check, const storm::ScriptRunner& runner,
                        std::uint64_t seed, bool quick, Check& check) {
  constexpr std::size_t kQuickRounds = 8;
  const std::size_t stride = quick ? (scripted_check.rounds + kQuickRounds - 1) / kQuickRounds : 1;
  for (std::size_t round = 0; round < scripted_check.rounds; round += stride) {
    Rng rng(seed, scripted_check.name + std::to_string(round));
    storm::Script script = scripted_check.script(rng, round);
    storm::ScriptResult script_result = runner(script);
    if (!script_result.is_fault()) continue;
    storm::rover::shrink(runner, script, script_result);
    check.fail(storm::explain(script, script_result) +
               ".\nThe rule being checked: " + scripted_check.description);
    check.cause = cause_of(script, script_result);
    check.reproducer = storm::rover::listing(script);
    check.reproducer_language = ReproducerLanguage::kC;
    return;
  }
  check.pass();
}

class Rover final : public Assignment {
 public:
  Rover() : Assignment(read_assignment_data("rover"), storm::rover_interface()) {}

  std::vector<Check> plan(const Course& course) const override {
    if (!course.cases.empty())
      throw InputError(course.cases[0].trace.source + ": the rover assignment takes no traces");
    std::vector<Check> checks;
    for (const ScriptedCheck& scripted_check : scripted_checks()) {
      checks.push_back({.name = scripted_check.name,
                        .group = folder_of(scripted_check.name),
                        .description = scripted_check.description});
    }
    return checks;
  }

  void run_checks(const GradingContext& context, Result& result) const override {
    run_rover_checks(storm::confined(context.program), context.course.rubric.seed, context.options,
                     result);
  }
};

}  // namespace

std::shared_ptr<const Assignment> make_rover_assignment() { return std::make_shared<Rover>(); }

void run_rover_checks(const storm::ScriptRunner& runner, std::uint64_t seed,
                      const GradeOptions& options, Result& result) {
  parallel_for(scripted_checks().size(), options.jobs, [&](std::size_t index) {
    const ScriptedCheck& scripted_check = scripted_checks()[index];
    if (Check* const check = result.find(scripted_check.name))
      run_scripted_check(scripted_check, runner, seed, options.quick, *check);
  });
  // Name each cause after the first check that showed it. An undisclosed check keeps a cause of its
  // own, so that its name cannot leak through another check.
  std::map<std::string, std::string> names;
  for (Check& check : result.checks) {
    if (check.reproducer.empty()) continue;
    const bool disclosed = check.disclosure == Disclosure::kAll;
    check.cause = disclosed ? names.try_emplace(check.cause, check.name).first->second : check.name;
  }
}

}  // namespace buddylab
