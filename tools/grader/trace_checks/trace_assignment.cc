#include "tools/grader/trace_checks/trace_assignment.h"

#include <utility>

#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "support/files.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/trace_checks/answers.h"
#include "tools/grader/trace_checks/fit_to_task.h"
#include "tools/grader/trace_checks/handout_files.h"
#include "tools/grader/trace_checks/interface_files.h"
#include "tools/grader/trace_checks/sweeps.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

Interface five_functions(const TraceAssignment::Task& task) {
  Files headers = trace_interface_files();
  std::string driver = headers.extract("trace_driver.o").mapped();
  return {.entry = "virtual_alloc",
          .functions = {"init_allocator", "virtual_malloc", "virtual_free", "virtual_realloc",
                        "virtual_info"},
          .headers = std::move(headers),
          .driver = std::move(driver),
          .roles = {"init_allocator", "virtual_malloc", "virtual_free", "virtual_realloc",
                    "virtual_info"},
          .global_bytes = task.allows_globals ? UINT64_MAX : 0,
          .shows_heap_after_realloc = task.conventions.realloc != Conventions::Realloc::kAsIfFreed};
}

}  // namespace

TraceAssignment::TraceAssignment(AssignmentData data, const Definition& definition,
                                 const Task& task)
    : Assignment(std::move(data), five_functions(task)), definition_(definition), info_(task.info) {
  definition_.model.conventions = task.conventions;
}

std::vector<Case> TraceAssignment::read_cases(const Files& files, const std::string& folder) const {
  std::vector<Case> cases = parse_cases(files, folder);
  if (has_usual_rules()) return cases;
  return fit_to_task(std::move(cases), parse_cases(data().suite, ""), usual_rules(),
                     definition_.model);
}

const std::vector<Sweep>& TraceAssignment::sweeps() const {
  std::call_once(made_sweeps_,
                 [&] { sweeps_ = make_sweeps(definition_.model, definition_.sweeps); });
  return sweeps_;
}

const std::vector<Trace>& TraceAssignment::samples() const {
  std::call_once(made_samples_, [&] {
    samples_ = make_samples(definition_.model, definition_.sweeps, definition_.random_kinds);
  });
  return samples_;
}

// Returns the small trace runner in handout/, and each public trace with an expected file that is
// generated from the model.
Files TraceAssignment::handout_tests(const Course& course) const {
  Files files = trace_handout_files();
  std::vector<const Trace*> traces;
  for (const Case& test : course.cases) {
    if (!course.is_public(test)) continue;
    const Trace& trace = *traces.emplace_back(&test.trace);
    files["tests/" + test.name + ".trace"] =
        (trace.description.empty() ? "" : "# " + trace.description + "\n") + format_trace(trace);
    files["tests/" + test.name + ".expected"] = expected_transcript(trace, rules(course.rubric));
  }
  files[std::string("tests/") + kAnswersFile] = format_answers(traces, rules(course.rubric));
  return files;
}

const TraceAssignment& as_trace_assignment(const Course& course) {
  const auto* const assignment = dynamic_cast<const TraceAssignment*>(course.assignment.get());
  if (assignment == nullptr)
    throw InputError("the " + course.assignment_name() + " assignment has no traces");
  return *assignment;
}

}  // namespace buddylab
