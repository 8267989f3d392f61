#include "tools/engines/rover/rover.h"

#include <algorithm>
#include <any>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "golden/replay/ending.h"
#include "support/error.h"
#include "support/files/paths.h"
#include "tools/engines/data/data.h"
#include "tools/engines/rover/checks/task.h"
#include "tools/engines/rover/measures.h"
#include "tools/engines/rover/script_failure.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/plan.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/verdict.h"
#include "tools/grader/check_spec.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

using storm::rover::RoverTask;
using storm::rover::scripted_checks;
using storm::rover::ScriptedCheck;

// Each check of damage requires live blocks to stay apart, so an allocator that cannot keep them
// apart in sound memory fails them all.
Gate blocks_apart_gate() {
  const auto find_fault = [](const Grading& grading) -> std::optional<Outcome> {
    const CheckRun* const run = grading.find(storm::rover::kBlocksApart);
    const auto* const symptom =
        run == nullptr ? nullptr : std::any_cast<storm::rover::Symptom>(&run->outcome.record);
    if (symptom == nullptr || symptom->violation != storm::Violation::kOverlap) return std::nullopt;
    return Outcome::withheld(
        "Live blocks must stay apart after damage, and they overlap even without it.", {run->name});
  };
  return {find_fault, [](const CheckRun& run) {
            return run.spec->group == "storms" || run.spec->group == "brownouts";
          }};
}

// See CheckSpec::follows.
std::string leader_of(const std::string& name) {
  constexpr std::pair<std::string_view, std::string_view> kLeaders[] = {
      {"contract/realloc-random", "contract/realloc-grow"},
      {"contract/realloc-not-live", "contract/realloc-failure"},
      {"coalescing/for-realloc", "contract/realloc-grow"},
      {"coalescing/after-realloc", "contract/realloc-grow"},
      {"brownouts/half-written", "brownouts/cut-short"},
      {"brownouts/malloc", "brownouts/free"}};
  for (const auto& [follower, leader] : kLeaders) {
    if (follower == name) return std::string(leader);
  }
  return "";
}

// Scripts take time to make, so all the rounds are looked at only if marks depend on the answer.
Stage stage_of_check(const ScriptedCheck& check, const Rubric& rubric) {
  Stage latest = Stage::kInit;
  for (std::size_t round = 0; round < (rubric.stage ? check.rounds : 1); ++round)
    latest = std::max(latest, storm::rover::stage_of(script_of(check, rubric.seed, round)));
  return latest;
}

AssignmentData data_for(const RoverTask& task) {
  AssignmentData data = read_assignment_data("rover", "", task.values());
  Rubric weights = parse_rubric(data.weights, "weights.toml");
  for (const std::string& name : task.checks_of_extras()) weights.checks[name].weight = 0;
  data.weights = format_rubric(weights);
  // The starter has a paragraph for each function, and none for an extra.
  std::string& starter = data.starter.at("allocator.c");
  for (const auto& [is_extra, start] : {std::pair(task.realloc_is_extra, "\nvoid* mm_realloc"),
                                        {task.stats_are_extra, "\nvoid mm_heap_stats"}}) {
    const std::size_t at = starter.find(start);
    if (is_extra) starter.erase(at, starter.find("}\n", at) + 2 - at);
  }
  return data;
}

class Rover final : public Assignment {
 public:
  explicit Rover(const RoverTask& task)
      : Assignment(data_for(task), storm::rover_interface()), task_(task) {}

  Plan plan(const Course& course) const override {
    if (!course.cases.empty())
      throw InputError(course.cases[0].trace.source + ": the rover assignment takes no traces");
    Plan plan{.gates = {blocks_apart_gate()}};
    const std::vector<std::string> extras = task_.checks_of_extras();
    for (const ScriptedCheck& usual : scripted_checks()) {
      const ScriptedCheck scripted = task_.apply_to(usual);
      const std::vector<std::string>& basics = storm::rover::basic_checks();
      const CheckSpec check{.name = scripted.name,
                            .group = folder_of(scripted.name),
                            .description = scripted.description,
                            .after = std::ranges::count(basics, scripted.name) > 0
                                         ? std::vector<std::string>()
                                         : basics,
                            .follows = leader_of(scripted.name),
                            .stage = stage_of_check(scripted, course.rubric)};
      const bool is_extra = std::ranges::count(extras, check.name) > 0;
      plan.checks.emplace_back(check).run = [=](const Grading& grading) {
        const std::string function =
            check.name == "contract/stats" ? "mm_heap_stats" : "mm_realloc";
        if (is_extra && !grading.program.defines(function) &&
            !grading.course.rubric.gives_weight_to(check))
          return Outcome::left_out(function + " is an extra, and is not defined.");
        return run_scripted_check(scripted, storm::confined(grading.program),
                                  grading.course.rubric.seed, grading.options.quick,
                                  &grading.program,
                                  storm::rover::charged_elsewhere(grading, check.name));
      };
    }
    plan.checks.push_back(storm::rover::survival_check());
    plan.order_groups({"contract", "alignment", "pattern", "coalescing", "storms", ""});
    storm::rover::add_measures(course.rubric, plan);
    return plan;
  }

 private:
  RoverTask task_;
};

}  // namespace

std::shared_ptr<const Assignment> make_rover_assignment(const Rubric& own) {
  return std::make_shared<Rover>(storm::rover::read_rover_task(own));
}

Outcome storm::rover::run_scripted_check(const ScriptedCheck& check, const ScriptRunner& runner,
                                         std::uint64_t seed, bool quick, const Program* program,
                                         const std::set<Symptom>& charged) {
  bool is_cut_short = false;
  const ScriptRunner watched = [&](const Script& script) {
    ScriptResult result = runner(script);
    is_cut_short |= result.ending.kind == Ending::Kind::kCutShort;
    return result;
  };
  // The stride is odd, because many checks alternate between two kinds of round.
  constexpr std::size_t kQuickRounds = 8;
  const std::size_t stride = (check.rounds + kQuickRounds - 1) / kQuickRounds | 1;
  // To go round a fault in every round would use up the submission's time.
  bool has_gone_round = false;
  for (std::size_t round = 0; round < check.rounds; round += quick || has_gone_round ? stride : 1) {
    Script script = script_of(check, seed, round);
    const std::size_t length = script.steps.size();
    const std::optional<ScriptFault> fault =
        find_own_failure(watched, script, check.judges_room, charged);
    has_gone_round |= script.steps.size() < length;
    if (is_cut_short) return Outcome::out_of_time();
    if (!fault) continue;
    Outcome outcome = Outcome::failed(
        std::make_shared<ScriptFailure>(runner, program, *fault, check.description));
    outcome.record = symptom_of(*fault);
    return outcome;
  }
  return Outcome::passed();
}

}  // namespace buddylab
