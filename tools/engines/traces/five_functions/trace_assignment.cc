#include "tools/engines/traces/five_functions/trace_assignment.h"

#include <algorithm>
#include <utility>

#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/five_functions/answers.h"
#include "tools/engines/traces/five_functions/fit_to_task.h"
#include "tools/engines/traces/handout_files.h"
#include "tools/engines/traces/interface_files.h"
#include "tools/engines/traces/memory/memory_checks.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

Interface five_functions(const FiveFunctionTask& task) {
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

TraceAssignment::TraceAssignment(AssignmentData data, const Family& family,
                                 const FiveFunctionTask& task)
    : Assignment(std::move(data), five_functions(task)), family_(family), info_(task.info) {
  family_.model.conventions = task.conventions;
}

std::vector<Case> TraceAssignment::read_cases(const Files& files, const std::string& folder) const {
  std::vector<Case> cases = parse_cases(files, folder);
  if (has_usual_rules()) return cases;
  return fit_to_task(std::move(cases), parse_cases(data().suite, ""), usual_rules(), family_.model);
}

const std::vector<Sweep>& TraceAssignment::sweeps() const {
  std::call_once(made_sweeps_, [&] { sweeps_ = make_sweeps(family_.model, family_.sweeps); });
  return sweeps_;
}

void TraceAssignment::prepare_for_class(const Course& course, const Sandbox& sandbox,
                                        unsigned jobs) const {
  if (std::ranges::count(course.checks, "random", &CheckSpec::group) > 0) sweeps();
  if (std::ranges::count(course.checks, "tests", &CheckSpec::group) > 0)
    student_tests_.wrong_allocators(*this, sandbox, jobs);
}

RulesOf TraceAssignment::rules_of_traces(bool is_tolerant) const {
  return [this, is_tolerant](const Grading& grading) {
    using namespace diagnoses;
    // First comes what is certain from the call itself, then what the heaps show, and last the
    // guesses from what triggers the failure.
    TraceRules setup{
        rules(grading.course.rubric),
        {does_nothing, bad_pointer, edge_request, refused_sbrk, small_request, earlier_call,
         large_arena, block_past_break, live_block_handed_out, wrong_contents, info_format,
         narrow_counter, family_.placement, realloc_placement, wrong_result, runaway_recursion,
         family_.geometry, plain_facts},
        [this] { return make_samples(family_.model, family_.sweeps, family_.random_kinds); }};
    if (is_tolerant &&
        std::ranges::count(grading.course.checks, kOutsideHeapCheck, &CheckSpec::name) > 0)
      setup.rules.tolerated_overrun = kToleratedOverrun;
    return setup;
  };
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
