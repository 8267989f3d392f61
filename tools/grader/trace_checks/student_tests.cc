#include "tools/grader/trace_checks/student_tests.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "golden/model/model.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/error.h"
#include "support/files.h"
#include "support/parallel.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/grader/result.h"
#include "tools/grader/run/runner.h"
#include "tools/submission/build_error.h"
#include "tools/submission/settings.h"
#include "tools/submission/sources.h"
#include "tools/submission/submission.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostTraces = 100;
constexpr std::size_t kMostStepsInAll = 10'000;
constexpr unsigned kLargestTestArena = 24;
constexpr unsigned kDeepestTest = 16;

// A canonical text of a trace's calls, without its own names, comments, spacing or info steps. It
// is used to recognise copies of the course's traces.
std::string calls_of(const Trace& trace) { return format_trace(without(trace, Op::kInfo)); }

std::vector<Trace> own_traces(const GradingContext& context, std::vector<std::string>& remarks) {
  std::set<std::string> known;
  for (const Case& test : context.course.cases) {
    if (context.course.is_public(test)) known.insert(calls_of(test.trace));
  }
  std::vector<Trace> traces;
  std::size_t steps = 0;
  for (const auto& [path, text] : context.submission.files) {
    if (extension_of(path) != ".trace") continue;
    try {
      Trace trace = parse_trace(text, path);
      if (known.contains(calls_of(trace))) continue;
      const Step& init = trace.init();
      if (init.initial_size > kLargestTestArena ||
          init.initial_size > init.min_size + kDeepestTest) {
        throw InputError(fmt::format("{}: initial_size may be at most {}, and min_size + {}", path,
                                     kLargestTestArena, kDeepestTest));
      }
      if (traces.size() == kMostTraces || steps + trace.steps.size() > kMostStepsInAll) {
        throw InputError(fmt::format("{}: at most {} traces and {} steps in all count", path,
                                     kMostTraces, kMostStepsInAll));
      }
      steps += trace.steps.size();
      traces.push_back(std::move(trace));
    } catch (const InputError& error) {
      if (remarks.size() < 4) remarks.push_back(std::string("Not counted: ") + error.what());
    }
  }
  return traces;
}

}  // namespace

Check student_tests_check() {
  return {.name = "tests/own-traces",
          .group = "tests",
          .description =
              "Your own .trace files expose allocators that each have one mistake. Copies of the "
              "course's traces do not count."};
}

const std::vector<StudentTests::WrongAllocator>& StudentTests::wrong_allocators(
    const GradingContext& context) {
  const std::lock_guard lock(mutex_);
  if (!built_.empty()) return built_;

  const Assignment& assignment = *context.course.assignment;
  const Files& files = assignment.data().wrong_allocators;
  std::vector<std::string> sources;
  for (const auto& [path, text] : files) {
    if (is_source(path)) sources.push_back(path);
  }
  sandbox_.emplace(context.program.sandbox());
  std::vector<WrongAllocator> all(sources.size());
  parallel_for(sources.size(), context.options.jobs, [&](std::size_t i) {
    Submission sample{.files = files, .entry = sources[i]};
    std::erase_if(sample.files, [&](const auto& file) {
      return is_source(file.first) && file.first != sources[i];
    });
    all[i].mistake = trim(split_lines(files.at(sources[i]))[0].substr(2));
    try {
      // With the default flags and limits, so that they behave the same in every course.
      all[i].program.emplace(sample, assignment.interface(), BuildSettings(), *sandbox_);
    } catch (const BuildError& error) {
      throw std::runtime_error(std::string("one of the grader's own allocators does not build: ") +
                               error.what());
    }
  });
  return built_ = std::move(all);
}

void StudentTests::judge(const GradingContext& context, ModelFactory model, Check& check) {
  std::vector<std::string> remarks;
  const std::vector<Trace> traces = own_traces(context, remarks);
  check.title = "Your own traces miss some mistakes";
  if (traces.empty()) {
    remarks.insert(remarks.begin(), "The submission has no .trace files of its own.");
    return check.fail(join(remarks, "\n"));
  }
  const std::vector<WrongAllocator>& all = wrong_allocators(context);
  std::vector<std::string> missed(all.size());
  parallel_for(all.size(), context.options.jobs, [&](std::size_t i) {
    const auto exposes = [&](const Trace& trace) {
      return run_and_judge(*all[i].program, trace, {model}).fault.has_value();
    };
    if (std::ranges::none_of(traces, exposes)) missed[i] = "- " + all[i].mistake;
  });
  std::erase(missed, "");
  const std::size_t exposed = all.size() - missed.size();
  remarks.insert(remarks.begin(),
                 fmt::format("{} of your own exposed {} of {} wrong allocators.",
                             counted(traces.size(), "trace"), exposed, all.size()));
  check.fail(join(remarks, "\n"));
  check.credit = static_cast<double>(exposed) / static_cast<double>(all.size());
  if (missed.empty()) {
    check.title.clear();
    return check.pass();
  }
  check.hint = "They would miss these mistakes:\n" + join(missed, "\n");
}

}  // namespace buddylab
