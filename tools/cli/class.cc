#include <unistd.h>

#include <iostream>

#include "support/error.h"
#include "support/progress.h"
#include "tools/assignments/registry.h"
#include "tools/classroom/classroom.h"
#include "tools/cli/command.h"
#include "tools/cli/grading_options.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {
namespace {

void refuse_stray_options(const ClassRequest& request) {
  if (!request.is_git && !(request.branch + request.pushes).empty())
    throw InputError("--branch and --pushes need --git");
  const SlurmOptions& slurm = request.slurm;
  if (!slurm.is_on && (!slurm.sbatch.empty() || slurm.shards))
    throw InputError("--sbatch and --shards need --slurm");
  if (slurm.shards == 0U || slurm.shards > 1000U)
    throw InputError("--shards must be from 1 to 1000");
  for (const std::string& option : slurm.sbatch) {
    if (!option.starts_with('-'))
      throw InputError(
          "--sbatch takes one option with its value, such as --partition=short, and not \"" +
          option + "\"");
  }
}

}  // namespace

Command class_command() {
  struct Arguments : GradingArguments, ClassRequest {};
  const auto args = std::make_shared<Arguments>();
  return {
      "class",
      "Grade a whole class",
      {{"INPUT",
        "Bulk downloads, or folders with a folder or archive for each student; a later one counts "
        "over an earlier",
        &args->inputs},
       {.usage = "--out DIR",
        .help = "Where grades.csv and the reports go",
        .value = &args->out,
        .required = true},
       args->assignment_option(),
       args->suite_option(),
       args->seed_option(),
       args->quick_option(),
       {"--gradebook FILE", "A platform's export, to fill in as DIR/gradebook.csv",
        &args->gradebook},
       {"--marks FILE", "Manual marks, comments, extensions and overrides; may be repeated",
        &args->marks},
       {"--git", "Each student has a git repository; grade the commit that the late policy picks",
        &args->is_git},
       {"--branch NAME", "With --git, the branch or tag; by default each repository's own",
        &args->branch},
       {"--pushes FILE", "With --git, a CSV of id,commit,time, which outranks the commits' dates",
        &args->pushes},
       {"--earlier PATH", "Work to compare for similarity, and not to grade; may be repeated",
        &args->earlier},
       {"--slurm", "Grade on a Slurm cluster, whose nodes share DIR and the suite",
        &args->slurm.is_on},
       {"--sbatch OPTION", "With --slurm, an option for sbatch, such as --time=60; may be repeated",
        &args->slurm.sbatch},
       {"--shards N", "With --slurm, how many tasks share the work; 16 by default",
        &args->slurm.shards},
       {"--id-column NAME", "The gradebook's column of ids", &args->gradebook_options.id_column},
       {"--grade-column NAME", "The gradebook's column to fill in",
        &args->gradebook_options.grade_column},
       {"--comment-column NAME", "The gradebook's column for comments",
        &args->gradebook_options.comment_column},
       {"--out-of N", "The maximum of the gradebook's column, if the file does not make it clear",
        &args->gradebook_options.out_of},
       {"--fill-over TEXT", "Count a cell that says this, such as -, as empty; may be repeated",
        &args->gradebook_options.blank_words},
       {"--encoding NAME", "The spreadsheets' encoding, such as CP932, if they are not Unicode",
        &args->gradebook_options.code_page},
       args->jobs_option(),
       args->unconfined_option()},
      [args] {
        args->options = args->grade_options();
        refuse_stray_options(*args);
        args->slurm.course_options = args->options_for_same_course();
        args->start_meter = [](const std::string& units) { return Progress(units); };
        args->tell = [](const std::string& line) {
          std::cerr << (isatty(STDERR_FILENO) != 0 ? "\r\033[K" : "") << line << '\n';
        };
        const Course course = load_course(args->course, assignments());
        const ClassOutcome outcome = grade_class(course, Sandbox(args->allow_unconfined), *args);
        std::cout << outcome.text << std::flush;
        if (!outcome.fits_gradebook)
          throw InputError(args->gradebook +
                           ": none of its rows was filled in, because none matches a submission "
                           "for certain. Is it this assignment's, and is --id-column right?");
        return kPassed;
      }};
}

}  // namespace buddylab
