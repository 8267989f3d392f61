#include "tools/grader/traces/student_tests.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <set>

#include "golden/error.h"
#include "golden/text.h"
#include "tools/grader/parallel.h"
#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/runner.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostTraces = 100;
constexpr std::size_t kMostStepsInAll = 10'000;
constexpr unsigned kLargestTestArena = 24;
constexpr unsigned kDeepestTest = 16;

struct Suspect {
  std::string mistake;
  std::optional<Program> program;
};

// They are built once for a whole class, with flags and limits that no course can change.
const std::vector<Suspect>& suspects(const Files& files, const Examination& examination) {
  static std::mutex mutex;
  static std::map<const Files*, std::vector<Suspect>> built;
  const std::lock_guard lock(mutex);
  if (built.contains(&files)) return built.at(&files);

  static const Sandbox sandbox(true);
  std::vector<std::string> sources;
  for (const auto& [path, text] : files) {
    if (is_source(path)) sources.push_back(path);
  }
  std::vector<Suspect> all(sources.size());
  parallel_for(sources.size(), examination.options.jobs, [&](std::size_t i) {
    Submission sample{.files = files, .entry = sources[i]};
    std::erase_if(sample.files, [&](const auto& file) {
      return is_source(file.first) && file.first != sources[i];
    });
    all[i].mistake = trim(split_lines(files.at(sources[i]))[0].substr(2));
    try {
      all[i].program.emplace(sample, examination.course.assignment->interface(), Rubric(), sandbox);
    } catch (const BuildError& error) {
      throw std::runtime_error(std::string("one of the grader's own allocators does not build: ") +
                               error.what());
    }
  });
  return built[&files] = std::move(all);
}

// The calls of a trace, whatever its names, comments, spacing and info steps.
std::string essence(const Trace& trace) { return format_trace(without(trace, Op::kInfo)); }

std::vector<Trace> own_traces(const Examination& examination, std::vector<std::string>& remarks) {
  std::set<std::string> known;
  for (const Case& test : examination.course.cases) {
    const auto& checks = examination.course.checks;
    const auto check = std::ranges::find(checks, printable(test.name), &Check::name);
    if (check != checks.end() && check->disclosure == Disclosure::kAll)
      known.insert(essence(test.trace));
  }
  std::vector<Trace> traces;
  std::size_t steps = 0;
  for (const auto& [path, text] : examination.submission.files) {
    if (extension_of(path) != ".trace") continue;
    try {
      Trace trace = parse_trace(text, path);
      if (known.contains(essence(trace))) continue;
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

void judge_student_tests(const Examination& examination, const Files& wrong_allocators,
                         const Rules& rules, Check& check) {
  std::vector<std::string> remarks;
  const std::vector<Trace> traces = own_traces(examination, remarks);
  if (traces.empty()) {
    remarks.insert(remarks.begin(), "The submission has no .trace files of its own.");
    return check.fail(join(remarks, "\n"));
  }
  const std::vector<Suspect>& all = suspects(wrong_allocators, examination);
  std::vector<std::string> missed(all.size());
  parallel_for(all.size(), examination.options.jobs, [&](std::size_t i) {
    const auto exposes = [&](const Trace& trace) {
      return try_trace(*all[i].program, trace, {rules.model}).fault.has_value();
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
  if (missed.empty()) return check.pass();
  check.hint = "They would miss these mistakes:\n" + join(missed, "\n");
}

}  // namespace buddylab
