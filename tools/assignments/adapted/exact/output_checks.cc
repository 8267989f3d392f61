#include "tools/assignments/adapted/exact/output_checks.h"

#include <fmt/core.h>

#include <algorithm>

#include "golden/judge/info.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "support/text.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/explain/source_lines.h"
#include "tools/grader/run/runner.h"

namespace buddylab {
namespace {

class OutputJudge {
 public:
  OutputJudge(const Definition::Placement& placement, const ExactBuild& build,
              const Check* other_failure)
      : placement_(placement), build_(build), other_failure_(other_failure) {}

  void judge_lines(Check& check) const {
    const Trace trace =
        build_.calls("a = malloc 20\nb = malloc 64\nc = malloc 33\nfree b\nfree a\nfree c\n");
    const std::optional<Run> run = run_up_to(trace, trace.steps.size(), check);
    for (std::size_t i = 1; run && i < trace.steps.size(); ++i) {
      const Step& step = trace.steps[i];
      const bool is_free = step.op == Op::kFree;
      const Address offset = is_free ? run->steps[i].passed : run->steps[i].returned;
      const std::string problem =
          wrong_lines(is_free ? placement_.free_line : placement_.malloc_line, offset, step.size,
                      run->output(i));
      if (problem.empty()) continue;
      return fail(check, trace, fmt::format("`{}` {}.", format_step(trace, step), problem),
                  {"call-lines", "A call does not print its line"},
                  function_called_by(build_.program(), step.op));
    }
  }

  void judge_full(Check& check) const {
    const std::uint64_t pool = build_.rules().model.conventions.arena_bytes;
    for (const std::uint64_t size : {pool / 2, 2 * pool}) {
      const Trace trace = build_.calls(fmt::format("malloc {}\nmalloc {}\n", pool / 2, size));
      const std::optional<Run> run = run_up_to(trace, 2, check);
      if (!run) return;
      const Ending& ending = run->ending;
      const bool is_right = placement_.exits_when_full
                                ? ending.kind == Ending::Kind::kExited && ending.status == 0
                                : ending.is_complete() && run->steps[2].returned == kNullAddress;
      const std::string problem = is_right
                                      ? wrong_lines(placement_.full_line, 0, size, run->output(2))
                                  : !ending.is_complete()                  ? ending.description
                                  : run->steps[2].returned == kNullAddress ? "returned NULL"
                                                                           : "returned a block";
      if (problem.empty()) continue;
      return fail(
          check, trace, fmt::format("`{}` {}.", format_step(trace, trace.steps[2]), problem),
          {"pool-full", "A request for which there is no room is mishandled",
           fmt::format("It must {}{}.",
                       placement_.full_line.empty() ? "" : "print the line for an error, and ",
                       placement_.exits_when_full ? "call exit(0)" : "return NULL")},
          build_.program().interface().roles.malloc);
    }
  }

  // The warning may have any form, so all that can be asked is that a leak makes a difference.
  void judge_leak_warning(Check& check) const {
    std::vector<std::string> said_when_tidy;
    for (const std::string frees :
         {"free a\nfree b\n", "free b\nfree a\n", "free a\n", "free b\n"}) {
      const Trace trace = build_.calls("a = malloc 40\nb = malloc 100\n" + frees + "info\n");
      const std::size_t last = trace.steps.size() - 1;
      const std::optional<Run> run = run_up_to(trace, last, check);
      if (!run) return;
      const std::string said(trim(run->output(last)));
      const bool leaks = said_when_tidy.size() == 2;
      const bool ends_well = run->ending.kind == Ending::Kind::kExited;
      if (ends_well && !leaks) said_when_tidy.push_back(said);
      if (ends_well && (!leaks || (!said.empty() && std::ranges::count(said_when_tidy, said) == 0)))
        continue;
      return fail(
          check, without(trace, Op::kInfo),
          !ends_well     ? "At exit after these calls, the program " + run->ending.description + "."
          : said.empty() ? "These calls leave a block live, and nothing was printed at exit."
                         : "These calls leave a block live, and what was printed at exit is the "
                           "same as when none is: \"" +
                               excerpt(said, 80) + "\"",
          {"leak-warning", "A leak gets no warning"}, placement_.leak_warning);
    }
  }

 private:
  // Runs a trace, whose first `count` steps only have to return blocks, wherever those are.
  std::optional<Run> run_up_to(const Trace& trace, std::size_t count, Check& check) const {
    Run run = run_confined(build_.program(), trace, {.exits_at_info = true});
    check.pass();
    for (std::size_t i = 1; i < count; ++i) {
      if (i < run.steps.size() &&
          (trace.steps[i].op != Op::kMalloc || run.steps[i].returned != kNullAddress))
        continue;
      check.fail("This check earns nothing until a few plain calls work.");
      check.title = "Plain calls go wrong";
      if (other_failure_ != nullptr) check.share_cause_of(*other_failure_);
      return std::nullopt;
    }
    return run;
  }

  // Says what is wrong with a call's output, or returns an empty string. Only lines that start with
  // the same word as one of the required lines count.
  std::string wrong_lines(const std::string& form, Address offset, std::uint64_t size,
                          std::string_view output) const {
    if (form.empty()) return "";
    const std::string expected = replace_all(replace_all(form, "{offset}", std::to_string(offset)),
                                             "{size}", std::to_string(size));
    std::string printed;
    for (const std::string_view line : split_lines(output)) {
      const auto starts_like = [&](const std::string& other) {
        return !other.empty() && line.starts_with(other.substr(0, other.find_first_of(" {")));
      };
      if (starts_like(placement_.malloc_line) || starts_like(placement_.free_line) ||
          starts_like(placement_.full_line))
        printed.append(line).append("\n");
    }
    const Whitespace whitespace = build_.rules().whitespace;
    if (significant_lines(printed, whitespace) == significant_lines(expected + "\n", whitespace))
      return "";
    return fmt::format("printed {}, where \"{}\" was expected",
                       printed.empty() ? "no such line" : '"' + excerpt(trim(printed), 120) + '"',
                       expected);
  }

  void fail(Check& check, const Trace& trace, std::string observed, const Cause& cause,
            const std::string& function) const {
    check.fail(std::move(observed));
    check.reproducer = format_trace(trace);
    cause.write_to(check);
    blame_function(check.lines, build_.program(), function, "This function has to see to that.");
  }

  const Definition::Placement& placement_;
  const ExactBuild& build_;
  const Check* other_failure_;
};

}  // namespace

std::vector<Check> output_checks(const Definition::Placement& placement) {
  std::vector<Check> checks = {
      {.name = "edge/pool-full",
       .group = "edge",
       .description = "A request for which there is no room fails as the task says."}};
  if (!placement.leak_warning.empty())
    checks.push_back({.name = "safety/leak-warning",
                      .group = "safety",
                      .description = "A block that is still live at exit gets a warning."});
  if (!placement.malloc_line.empty() || !placement.free_line.empty())
    checks.push_back({.name = "output/call-lines",
                      .group = "output",
                      .description = "Each call prints its line."});
  return checks;
}

void run_output_checks(const Definition::Placement& placement, const ExactBuild& build,
                       const Check* other_failure, Result& result) {
  const OutputJudge judge(placement, build, other_failure);
  if (Check* const check = result.find("output/call-lines")) judge.judge_lines(*check);
  if (Check* const check = result.find("edge/pool-full")) judge.judge_full(*check);
  if (Check* const check = result.find("safety/leak-warning")) judge.judge_leak_warning(*check);
}

}  // namespace buddylab
