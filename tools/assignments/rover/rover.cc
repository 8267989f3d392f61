#include "tools/assignments/rover/rover.h"

#include <algorithm>
#include <optional>

#include "support/error.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/assignments/data.h"
#include "tools/assignments/rover/checks.h"
#include "tools/assignments/rover/findings.h"
#include "tools/assignments/rover/measures.h"
#include "tools/assignments/rover/verdict.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"
#include "tools/storm/script_runner.h"

namespace buddylab {
namespace {

using storm::rover::Failure;
using storm::rover::find_failure;
using storm::rover::scripted_checks;
using storm::rover::ScriptedCheck;
using storm::rover::Task;

// Records the verdict in `check`, and returns the failure if there was one.
std::optional<Failure> run_scripted_check(const ScriptedCheck& scripted_check,
                                          const storm::ScriptRunner& runner, std::uint64_t seed,
                                          bool quick, Check& check) {
  // The stride is odd, because many checks alternate between two kinds of round.
  constexpr std::size_t kQuickRounds = 8;
  const std::size_t stride =
      quick ? (scripted_check.rounds + kQuickRounds - 1) / kQuickRounds | 1 : 1;
  for (std::size_t round = 0; round < scripted_check.rounds; round += stride) {
    std::optional<Failure> failure =
        find_failure(runner, script_of(scripted_check, seed, round), scripted_check.judges_room);
    if (!failure) continue;
    const storm::Action& call = failure->call();
    if (call.kind == scripted_check.borrows &&
        failure->result.severity == storm::Severity::kRefused) {
      check.leave_out("It needs a working " + function_of(call) + ", which other checks mark.");
      return std::nullopt;
    }
    check.fail(explain(failure->script, failure->result));
    return failure;
  }
  check.pass();
  return std::nullopt;
}

// Each check of damage requires live blocks to stay apart, so an allocator that cannot keep them
// apart in sound memory fails them all.
void fail_checks_of_damage(const Check& blocks_apart, Result& result) {
  for (Check& check : result.checks) {
    if ((check.group != "storms" && check.group != "brownouts") || check.verdict != Verdict::kPass)
      continue;
    check.fail("Live blocks must stay apart after damage, and they overlap even without it.");
    check.share_cause_of(blocks_apart);
  }
}

// See Check::follows.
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

AssignmentData data_for(const Task& task) {
  AssignmentData data = read_assignment_data("rover", "", task.values());
  for (const std::string& name : task.checks_of_extras()) {
    const std::string key = "\"" + name + "\".weight = ";
    data.weights = replace_all(data.weights, key, "# ") + key + "0\n";
  }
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
  explicit Rover(const Task& task)
      : Assignment(data_for(task), storm::rover_interface()), task_(task) {}

  std::vector<Check> plan(const Course& course) const override {
    if (!course.cases.empty())
      throw InputError(course.cases[0].trace.source + ": the rover assignment takes no traces");
    std::vector<Check> checks;
    for (const ScriptedCheck& scripted_check : scripted_checks()) {
      checks.push_back({.name = scripted_check.name,
                        .group = folder_of(scripted_check.name),
                        .description = task_.apply_to(scripted_check).description,
                        .follows = leader_of(scripted_check.name)});
    }
    std::ranges::move(storm::rover::measure_checks(course.rubric), std::back_inserter(checks));
    return checks;
  }

  void run_checks(const GradingContext& context, Result& result) const override {
    for (const std::string& name : task_.checks_of_extras()) {
      Check* const check = result.find(name);
      const std::string function = name == "contract/stats" ? "mm_heap_stats" : "mm_realloc";
      if (check != nullptr && !context.program.defines(function) &&
          !context.course.rubric.gives_weight_to(*check))
        check->leave_out(function + " is an extra, and is not defined.");
    }
    run_rover_checks(storm::confined(context.program), context.course.rubric.seed, context.options,
                     result, &context.program, task_);
    storm::rover::judge_measures(context, result);
  }

 private:
  Task task_;
};

}  // namespace

std::shared_ptr<const Assignment> make_rover_assignment(const Rubric& own) {
  return std::make_shared<Rover>(storm::rover::read_rover_task(own));
}

void run_rover_checks(const storm::ScriptRunner& runner, std::uint64_t seed,
                      const GradeOptions& options, Result& result, const Program* program,
                      const Task& task) {
  std::vector<std::optional<Failure>> failures(scripted_checks().size());
  parallel_for(failures.size(), options.jobs, [&](std::size_t index) {
    const ScriptedCheck& scripted_check = scripted_checks()[index];
    if (Check* const check = result.find(scripted_check.name); check != nullptr && check->counted)
      failures[index] =
          run_scripted_check(task.apply_to(scripted_check), runner, seed, options.quick, *check);
  });

  std::vector<storm::rover::FailedCheck> failed;
  const Check* overlapping = nullptr;
  for (std::size_t index = 0; index < failures.size(); ++index) {
    std::optional<Failure>& failure = failures[index];
    if (!failure) continue;
    Check* const check = result.find(scripted_checks()[index].name);
    if (check->name == storm::rover::kBlocksApart &&
        failure->result.violation == storm::Violation::kOverlap)
      overlapping = check;
    failed.push_back({check, std::move(*failure)});
  }
  explain_failures(std::move(failed), runner, program, result, options.jobs);
  if (overlapping != nullptr) fail_checks_of_damage(*overlapping, result);
}

}  // namespace buddylab
