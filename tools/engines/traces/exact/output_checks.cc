#include "tools/engines/traces/exact/output_checks.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "golden/judge/info.h"
#include "golden/replay/ending.h"
#include "golden/replay/run.h"
#include "golden/trace/builder.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/files/paths.h"
#include "support/text/text.h"
#include "tools/engines/traces/exact/build.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/engines/traces/trace_failure.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"

namespace buddylab {
namespace {

class OutputJudge {
 public:
  OutputJudge(const Definition& definition, Explainer& explainer)
      : placement_(definition.placement),
        explainer_(explainer),
        geometry_(pool_geometry(explainer.rules(), definition.usual.alignment)) {}

  Outcome judge_lines() const {
    const Trace trace =
        calls("a = malloc 20\nb = malloc 64\nc = malloc 33\nfree b\nfree a\nfree c\n");
    const Run run = run_whole(trace);
    if (!gets_through(trace, run, trace.steps.size())) return plain_failure(trace, run);
    for (std::size_t i = 1; i < trace.steps.size(); ++i) {
      const Step& step = trace.steps[i];
      const bool is_free = step.op == Op::kFree;
      const Address offset = is_free ? run.steps[i].passed : run.steps[i].returned;
      const std::string problem =
          wrong_lines(is_free ? placement_.free_line : placement_.malloc_line, offset, step.size,
                      run.output(i));
      if (problem.empty()) continue;
      return fail(trace, fmt::format("`{}` {}.", format_step(trace, step), problem),
                  cause("call-lines"), function_called_by(explainer_.program(), step.op));
    }
    return Outcome::passed();
  }

  Outcome judge_full() const {
    const std::uint64_t pool = explainer_.rules().model.conventions.arena_bytes;
    for (const std::uint64_t size : {pool / 2, 2 * pool}) {
      const Trace trace = calls(fmt::format("malloc {}\nmalloc {}\n", pool / 2, size));
      const Run run = run_whole(trace);
      if (!gets_through(trace, run, 2)) return plain_failure(trace, run);
      const Ending& ending = run.ending;
      const bool is_right = placement_.exits_when_full
                                ? ending.kind == Ending::Kind::kExited && ending.status == 0
                                : ending.is_complete() && run.steps[2].returned == kNullAddress;
      const std::string problem = is_right
                                      ? wrong_lines(placement_.full_line, 0, size, run.output(2))
                                  : !ending.is_complete()                 ? ending.description
                                  : run.steps[2].returned == kNullAddress ? "returned NULL"
                                                                          : "returned a block";
      if (problem.empty()) continue;
      return fail(
          trace, fmt::format("`{}` {}.", format_step(trace, trace.steps[2]), problem),
          cause("pool-full",
                fmt::format("It must {}{}.",
                            placement_.full_line.empty() ? "" : "print the line for an error, and ",
                            placement_.exits_when_full ? "call exit(0)" : "return NULL")),
          explainer_.program().interface().roles.malloc);
    }
    return Outcome::passed();
  }

  // The warning may have any form, so all that can be asked is that a leak makes a difference.
  Outcome judge_leak_warning() const {
    std::vector<std::string> said_when_tidy;
    for (const std::string frees :
         {"free a\nfree b\n", "free b\nfree a\n", "free a\n", "free b\n"}) {
      const Trace trace = calls("a = malloc 40\nb = malloc 100\n" + frees + "info\n");
      const std::size_t last = trace.steps.size() - 1;
      const Run run = run_whole(trace);
      if (!gets_through(trace, run, last)) return plain_failure(trace, run);
      const std::string said(trim(run.output(last)));
      const bool leaks = said_when_tidy.size() == 2;
      const bool ends_well = run.ending.kind == Ending::Kind::kExited;
      if (ends_well && !leaks) said_when_tidy.push_back(said);
      if (ends_well && (!leaks || (!said.empty() && std::ranges::count(said_when_tidy, said) == 0)))
        continue;
      return fail(
          without(trace, Op::kInfo),
          !ends_well     ? "At exit after these calls, the program " + run.ending.description + "."
          : said.empty() ? "These calls leave a block live, and nothing was printed at exit."
                         : "These calls leave a block live, and what was printed at exit is the "
                           "same as when none is: \"" +
                               excerpt(said, 80) + "\"",
          cause("leak-warning"), placement_.leak_warning);
    }
    return Outcome::passed();
  }

 private:
  Trace calls(const std::string& text) const {
    return fitted_to_pool(parse_trace("init 0 0\n" + text, ""), geometry_);
  }

  Run run_whole(const Trace& trace) const {
    return run_confined(explainer_.program(), trace, {.exits_at_info = true});
  }

  // Whether the first `count` steps return, and get blocks, wherever those are.
  static bool gets_through(const Trace& trace, const Run& run, std::size_t count) {
    for (std::size_t i = 1; i < count; ++i) {
      if (i >= run.steps.size() ||
          (trace.steps[i].op == Op::kMalloc && run.steps[i].returned == kNullAddress))
        return false;
    }
    return run.ending.kind != Ending::Kind::kCutShort;
  }

  // For a run that does not get as far as what the check is about.
  Outcome plain_failure(const Trace& trace, const Run& run) const {
    const JudgedRun judged = judge_run(trace, {run}, explainer_.rules());
    return judged.fault ? Outcome::failed(std::make_shared<TraceFailure>(explainer_, trace, judged))
                        : Outcome::out_of_time();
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
    const Whitespace whitespace = explainer_.rules().whitespace;
    if (significant_lines(printed, whitespace) == significant_lines(expected + "\n", whitespace))
      return "";
    return fmt::format("printed {}, where \"{}\" was expected",
                       printed.empty() ? "no such line" : '"' + excerpt(trim(printed), 120) + '"',
                       expected);
  }

  Outcome fail(const Trace& trace, std::string observed, Cause why,
               const std::string& function) const {
    return Outcome::failed({.observed = std::move(observed),
                            .cause = std::move(why),
                            .reproducer = format_trace(trace),
                            .lines = line_of_function(explainer_.program(), function,
                                                      "This function has to see to that.")});
  }

  const Definition::Placement& placement_;
  Explainer& explainer_;
  Geometry geometry_;
};

}  // namespace

std::vector<CheckSpec> output_checks(const Definition& definition) {
  const Definition::Edition& usual = definition.usual;
  const RulesOf rules = exact_rules(definition, usual.policy, usual.alignment);
  std::vector<CheckSpec> checks;
  const auto add = [&](const std::string& name, const std::string& description,
                       Outcome (OutputJudge::*judge)() const) {
    const auto run = [&definition, rules, judge](const Grading& grading) {
      return (OutputJudge(definition, explainer_of(grading, rules)).*judge)();
    };
    checks.push_back({.name = name,
                      .group = folder_of(name),
                      .description = description,
                      .run = run,
                      .build = exact_build(definition, usual.policy, usual.alignment)});
  };
  const Definition::Placement& placement = definition.placement;
  add("edge/pool-full", "A request for which there is no room fails as the task says.",
      &OutputJudge::judge_full);
  if (!placement.leak_warning.empty())
    add("safety/leak-warning", "A block that is still live at exit gets a warning.",
        &OutputJudge::judge_leak_warning);
  if (!placement.malloc_line.empty() || !placement.free_line.empty())
    add("output/call-lines", "Each call prints its line.", &OutputJudge::judge_lines);
  return checks;
}

}  // namespace buddylab
