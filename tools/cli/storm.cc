#include <algorithm>
#include <iostream>

#include "tools/assignments/registry.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/plan.h"
#include "tools/engines/rover/storm/report.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/grader/course.h"
#include "tools/grader/grade.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

struct StormArguments : GradingArguments {
  storm::CampaignRequest request;

  std::string submission;
  std::string format = "text";
};

std::vector<storm::CampaignResult> run_campaigns(const StormArguments& args) {
  const std::vector<storm::Campaign> campaigns = storm::plan(args.request);
  const unsigned jobs = args.grade_options().jobs;
  if (args.submission.empty())
    return run_all(campaigns, storm::in_process(storm::hardened_functions()), 1);

  const Course course = load_course({.assignment = "rover"}, assignments());
  const Submission submission = load_submission(args.submission, course.assignment->interface());
  const Sandbox sandbox(args.allow_unconfined);
  const Program program = build_for(course, submission, sandbox);
  return run_all(campaigns, storm::confined(program), jobs);
}

}  // namespace

Command storm_command() {
  const auto args = std::make_shared<StormArguments>();
  return {"storm",
          "Flip bits and cut the power under an mm_* allocator, and count what survives",
          {{"--submission PATH", "A rover submission, in place of the hardened allocator",
            &args->submission},
           {"--hazard H", "Only this one; may be repeated", &args->request.hazards,
            storm::hazard_names()},
           {"--flips N,...", "Storms of this many flipped bits", &args->request.flips},
           {"--burst N,...", "Bursts of this many ruined bytes", &args->request.bursts},
           {"--trials N", "Trials in each campaign; by default 2000, or 200 of cuts",
            &args->request.trials},
           {"--seed N", "Chooses the blocks and the damage; by default 1", &args->request.seed},
           {"--format F", "The form of the report", &args->format, {"text", "json"}},
           args->jobs_option(),
           args->unconfined_option()},
          [args] {
            const std::vector<storm::CampaignResult> results = run_campaigns(*args);
            std::cout << (args->format == "json" ? as_json(results) : as_text(results));
            return std::ranges::any_of(results, &storm::CampaignResult::has_fault) ? kFailed
                                                                                   : kPassed;
          }};
}

}  // namespace buddylab
