// Running the checks of a suite of traces.
#include <fmt/core.h>

#include <algorithm>

#include "golden/text.h"
#include "tools/grader/parallel.h"
#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/footprint.h"
#include "tools/grader/traces/memory.h"
#include "tools/grader/traces/random.h"
#include "tools/grader/traces/student_tests.h"
#include "tools/grader/traces/trace_assignment.h"

namespace buddylab {
namespace {

// Valgrind is some fifty times slower, and keeps a shadow of the heap.
constexpr std::size_t kLongestWatchedRandom = 200;
constexpr std::size_t kLongestWatched = 2000;
constexpr unsigned kLargestWatched = 24;
constexpr std::size_t kMostCrashesLocated = 4;

// One check's traces, which are run until one fails.
struct Task {
  Check* check;
  std::vector<Trace> traces;
  std::vector<Trial> trials;

  bool failed() const { return !trials.empty() && trials.back().fault; }
  const Trace& last_trace() const { return traces[trials.size() - 1]; }
};

std::vector<Task> make_tasks(const Examination& examination, std::span<const RandomKind> kinds,
                             const Rules& rules, Result& result) {
  const Rubric& rubric = examination.course.rubric;
  std::vector<Task> tasks;
  // The longest come first, so that the cores finish together.
  for (auto kind = kinds.rbegin(); kind != kinds.rend(); ++kind) {
    Check* const check = result.find(fmt::format("random/{}", kind->name));
    if (check == nullptr) continue;
    Dice dice(rubric.seed, kind->name);
    Task& task = tasks.emplace_back(Task{check});
    const bool only_one = examination.options.quick || kind->steps > 1000;
    while (task.traces.size() < (only_one ? 1 : rubric.random_traces)) {
      task.traces.push_back(random_trace(*kind, rules.model, dice));
    }
  }
  for (const Case& test : examination.course.cases) {
    if (Check* const check = result.find(printable(test.name)))
      tasks.push_back({check, {test.trace}});
  }
  return tasks;
}

// Many traces start alike, and calls that hung once need not be waited for again.
class Hangs {
 public:
  Trial try_unless_known(const Program& program, const Trace& trace, const Rules& rules) {
    const Trace start = renamed(prefix(trace, kLongest));
    for (std::size_t count = 1; count <= start.steps.size(); ++count) {
      const std::lock_guard lock(mutex_);
      const auto known = runs_.find(format_trace(prefix(start, count)));
      if (known != runs_.end()) return {known->second, judge(trace, known->second, rules)};
    }
    Trial trial = try_trace(program, trace, rules);
    if (trial.run.ending == Ending::kTimedOut && trial.run.steps.size() < kLongest) {
      const std::lock_guard lock(mutex_);
      runs_.emplace(format_trace(prefix(start, trial.run.steps.size() + 1)), trial.run);
    }
    return trial;
  }

 private:
  static constexpr std::size_t kLongest = 6;
  std::mutex mutex_;
  std::map<std::string, Run> runs_;
};

void run_task(Task& task, const Program& program, const Rules& rules, Hangs& hangs) try {
  while (task.trials.size() < task.traces.size() && !task.failed()) {
    task.trials.push_back(hangs.try_unless_known(program, task.traces[task.trials.size()], rules));
  }
  task.check->pass();
} catch (const HeapUnavailable& error) {
  task.check->leave_out(error.what());
}

// The steps that went right, and the first that went wrong if it returned.
void add_specimens(const Trace& trace, const Trial& trial, std::size_t longest, bool secret,
                   std::vector<Specimen>& specimens) {
  const std::size_t right = trial.fault ? trial.fault->step : trace.steps.size();
  const std::size_t returned = std::min({right + 1, trial.run.steps.size(), longest});
  if (returned <= static_cast<std::size_t>(&trace.init() - trace.steps.data())) return;
  if (trace.init().initial_size > kLargestWatched) return;
  specimens.push_back({prefix(trace, returned), returned <= right, secret});
}

void judge_memory(const std::vector<Task>& tasks, const Examination& examination,
                  const Rules& rules, Explainer& explainer, Result& result) {
  std::vector<Specimen> specimens;
  bool allocates = false;
  for (const Task& task : tasks) {
    const bool random = task.check->group == "random";
    for (std::size_t i = 0; i < std::min<std::size_t>(task.trials.size(), 2); ++i) {
      add_specimens(task.traces[i], task.trials[i],
                    random ? kLongestWatchedRandom : kLongestWatched,
                    task.check->disclosure != Disclosure::kAll, specimens);
      allocates |= std::ranges::any_of(task.trials[i].run.steps,
                                       [](const Observation& seen) { return seen.returned >= 0; });
    }
  }
  bool wanted = false;
  for (const Check& planned : memory_checks()) {
    Check* const check = result.find(planned.name);
    if (check == nullptr) continue;
    wanted = true;
    if (examination.options.quick) {
      check->leave_out("Not run with --quick.");
    } else if (!allocates) {
      check->observed = "There is nothing to check until the allocator hands out a block.";
    }
  }
  if (wanted && allocates && !examination.options.quick) {
    examine_memory(examination.program, std::move(specimens), rules, explainer,
                   examination.options.jobs, result);
  }
}

void judge_footprint(const std::vector<Task>& tasks, const Rules& rules, const Result& result) {
  // Memory faults cost marks in their own group only.
  const bool correct = std::ranges::none_of(tasks, &Task::failed) &&
                       std::ranges::none_of(result.checks, [](const Check& check) {
                         return check.group == "rules" && check.verdict == Verdict::kFail &&
                                check.name != "rules/main";
                       });
  for (const Task& task : tasks) {
    Check& check = *task.check;
    if (check.group != "footprint" || !check.counted) continue;
    if (correct) {
      measure_footprint(task.traces[0], task.trials[0].run, rules, check);
      continue;
    }
    const std::string why = "Only a correct allocator that keeps the rules is measured.";
    check.observed = task.failed() ? why + " " + check.observed : why;
    check.verdict = Verdict::kSkip;
    check.credit = 0;
  }
}

void locate_crashes(const std::vector<Task*>& failed, const Program& program, unsigned jobs) {
  std::vector<std::string> reproducers;
  std::vector<std::string> causes;
  for (const Task* task : failed) {
    if (task->check->observed.find(" crashed (") == std::string::npos ||
        causes.size() == kMostCrashesLocated ||
        std::ranges::count(causes, task->check->cause) > 0) {
      continue;
    }
    causes.push_back(task->check->cause);
    reproducers.push_back(task->check->reproducer);
  }
  std::vector<std::optional<std::string>> places(reproducers.size());
  parallel_for(reproducers.size(), jobs, [&](std::size_t i) {
    const Trace trace = parse_trace(reproducers[i], "reproducer");
    if (trace.init().initial_size <= kLargestWatched) places[i] = locate_crash(program, trace);
  });
  for (const Task* task : failed) {
    const std::size_t i =
        std::ranges::find(reproducers, task->check->reproducer) - reproducers.begin();
    if (i < places.size() && places[i])
      task->check->observed += " It crashed at " + *places[i] + ".";
  }
}

void note_stray_output(const std::vector<Task>& tasks, Result& result) {
  for (auto task = tasks.rbegin(); task != tasks.rend(); ++task) {
    if (task->trials.empty() || task->check->disclosure != Disclosure::kAll) continue;
    for (const auto& [step, output] : task->trials[0].run.printed) {
      if (task->traces[0].steps[step].op == Op::kInfo || trim(output).empty()) continue;
      result.notes.push_back(
          fmt::format("`{}` printed \"{}\". Only virtual_info should write to standard output.",
                      format_step(task->traces[0], task->traces[0].steps[step]),
                      excerpt(split_lines(trim(output))[0], 60)));
      return;
    }
  }
}

}  // namespace

void TraceAssignment::examine(const Examination& examination, Result& result) const {
  const Rules law = rules(examination.course.rubric);
  const Program& program = examination.program;
  const unsigned jobs = examination.options.jobs;
  std::vector<Task> tasks = make_tasks(examination, definition_.random, law, result);
  Hangs hangs;
  parallel_for(tasks.size(), jobs, [&](std::size_t i) { run_task(tasks[i], program, law, hangs); });

  std::vector<Task*> failed;
  for (Task& task : tasks) {
    if (task.failed()) failed.push_back(&task);
  }
  std::ranges::stable_sort(failed, {},
                           [](const Task* task) { return task->trials.back().fault->step; });
  Explainer explainer(program, law, definition_.mistakes);
  parallel_for(failed.size(), jobs, [&](std::size_t i) {
    explainer.explain(failed[i]->last_trace(), failed[i]->trials.back(), *failed[i]->check);
  });
  if (!examination.options.quick) locate_crashes(failed, program, jobs);

  judge_memory(tasks, examination, law, explainer, result);
  judge_footprint(tasks, law, result);
  if (Check* const check = result.find(student_tests_check().name)) {
    judge_student_tests(examination, definition_.wrong_allocators, law, *check);
  }
  note_stray_output(tasks, result);
}

Result TraceAssignment::examine_one(const Course& course, const Program& program,
                                    const Trace& trace, const Trial& trial,
                                    const GradeOptions& options) const {
  const Rules law = rules(course.rubric);
  Explainer explainer(program, law, definition_.mistakes);
  Result result{.assignment = name(), .checks = {{.name = printable(name_of(trace.source))}}};
  result.checks[0].pass();
  if (trial.fault) explainer.explain(trace, trial, result.checks[0]);

  std::vector<Specimen> specimens;
  add_specimens(trace, trial, kLongestWatched, false, specimens);
  if (options.quick || specimens.empty()) return result;
  for (Check& check : memory_checks()) result.checks.push_back(std::move(check));
  examine_memory(program, std::move(specimens), law, explainer, options.jobs, result);
  return result;
}

}  // namespace buddylab
