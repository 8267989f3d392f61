#include "tools/engines/traces/five_functions/student_tests.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/parallel.h"
#include "support/text/text.h"
#include "tools/engines/traces/five_functions/answers.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/settings.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostTraces = 100;
constexpr std::size_t kMostStepsInAll = 10'000;
constexpr std::size_t kMostRemarks = 4;
constexpr unsigned kLargestTestArena = 24;
constexpr unsigned kDeepestTest = 16;

// A canonical text of a trace's calls, without its own names, comments, spacing or info steps. It
// is used to recognise copies of the course's traces.
std::string calls_of(const Trace& trace) { return format_trace(without(trace, Op::kInfo)); }

// A student who grades themselves has their own traces in the suite too. The handout's answers say
// which are the course's.
std::vector<Trace> public_traces(const Course& course) {
  if (course.files.contains(kAnswersFile))
    return traces_in_answers(course.files.at(kAnswersFile), course.origin + "/" + kAnswersFile);
  std::vector<Trace> traces;
  for (const Case& test : course.cases) {
    if (course.is_public(test)) traces.push_back(test.trace);
  }
  return traces;
}

// Whether `own` is `theirs` with calls added at the end, or with a few changes anywhere. Names and
// info steps do not count.
bool is_made_from(const Trace& own, const Trace& theirs) {
  const auto is_same = [](const Step& a, const Step& b) {
    return std::tie(a.op, a.size, a.offset, a.initial_size, a.min_size) ==
           std::tie(b.op, b.size, b.offset, b.initial_size, b.min_size);
  };
  const std::vector<Step> ours = without(own, Op::kInfo).steps;
  const std::vector<Step> base = without(theirs, Op::kInfo).steps;
  if (std::ranges::mismatch(base, ours, is_same).in1 == base.end()) return true;
  if (ours.size() > 2 * base.size() || 4 * ours.size() < 3 * base.size()) return false;
  // The longest common subsequence, one row of its table at a time.
  std::vector<std::size_t> common(base.size() + 1);
  for (const Step& step : ours) {
    const std::vector<std::size_t> before = common;
    for (std::size_t i = 0; i < base.size(); ++i)
      common[i + 1] = is_same(step, base[i]) ? before[i] + 1 : std::max(before[i + 1], common[i]);
  }
  return 4 * common.back() >= 3 * base.size();
}

std::vector<Trace> own_traces(const Grading& grading, const std::vector<Trace>& theirs,
                              std::vector<std::string>& remarks) {
  std::set<std::string> known;
  for (const Trace& trace : theirs) known.insert(calls_of(trace));
  std::vector<Trace> traces;
  std::size_t steps = 0;
  for (const auto& [path, text] : grading.submission.files) {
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
      if (remarks.size() < kMostRemarks)
        remarks.push_back(std::string("Not counted: ") + error.what());
    }
  }
  return traces;
}

}  // namespace

CheckSpec StudentTests::check(ModelFactory model) {
  return {.name = "tests/own-traces",
          .group = "tests",
          .description =
              "Your own .trace files expose allocators that each have one mistake. Copies of the "
              "course's traces do not count, and a changed copy counts only for what the change "
              "exposes.",
          .run = [this, model](const Grading& grading) { return judge(grading, model); }};
}

const std::vector<StudentTests::WrongAllocator>& StudentTests::wrong_allocators(
    const Assignment& assignment, const Sandbox& sandbox, unsigned jobs) {
  const std::lock_guard lock(mutex_);
  if (!built_.empty()) return built_;

  const Files& files = assignment.data().wrong_allocators;
  std::vector<std::string> sources;
  for (const auto& [path, text] : files) {
    if (is_source(path)) sources.push_back(path);
  }
  sandbox_.emplace(sandbox);
  std::vector<WrongAllocator> all(sources.size());
  parallel_for(sources.size(), jobs, [&](std::size_t i) {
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

Outcome StudentTests::judge(const Grading& grading, ModelFactory model) {
  std::vector<std::string> remarks;
  const std::vector<Trace> theirs = public_traces(grading.course);
  const std::vector<Trace> traces = own_traces(grading, theirs, remarks);

  if (traces.empty()) {
    remarks.insert(remarks.begin(), "The submission has no .trace files of its own.");
    return Outcome::failed({join(remarks, "\n"), cause("tests/own-traces")});
  }
  std::map<const Trace*, std::vector<Trace>> originals;
  for (const Trace& trace : traces) {
    std::vector<Trace>& found = originals[&trace];
    for (const Trace& original : theirs) {
      // With every info step, since adding those is no new test either.
      if (is_made_from(trace, original)) found.push_back(with_every_info(original));
    }
    if (!found.empty() && remarks.size() < kMostRemarks)
      remarks.push_back(
          printable(trace.source) +
          " is much like a trace of the course's, so it counts only for what that one misses.");
  }
  const std::vector<WrongAllocator>& all =
      wrong_allocators(*grading.course.assignment, grading.program.sandbox(), grading.options.jobs);
  std::vector<std::string> missed(all.size());
  parallel_for(all.size(), grading.options.jobs, [&](std::size_t i) {
    const auto exposes = [&](const Trace& trace) {
      return run_and_judge(*all[i].program, trace, {model}).fault.has_value();
    };
    const auto adds_exposure = [&](const Trace& trace) {
      return exposes(trace) && std::ranges::none_of(originals.at(&trace), exposes);
    };
    if (std::ranges::none_of(traces, adds_exposure)) missed[i] = "- " + all[i].mistake;
  });
  std::erase(missed, "");
  const std::size_t exposed = all.size() - missed.size();
  remarks.insert(remarks.begin(),
                 fmt::format("{} of your own exposed {} of {} wrong allocators.",
                             counted(traces.size(), "trace"), exposed, all.size()));
  Outcome outcome =
      missed.empty()
          ? Outcome::passed()
          : Outcome::failed({join(remarks, "\n"),
                             cause("tests/own-traces",
                                   "They would miss these mistakes:\n" + join(missed, "\n"))});
  outcome.observed = join(remarks, "\n");
  outcome.credit = static_cast<double>(exposed) / static_cast<double>(all.size());
  return outcome;
}

}  // namespace buddylab
