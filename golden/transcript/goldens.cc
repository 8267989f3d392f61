#include "golden/transcript/goldens.h"

#include <fmt/core.h>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/replay/run.h"
#include "golden/trace/trace.h"
#include "golden/transcript/cases.h"
#include "golden/transcript/diff.h"
#include "golden/transcript/transcript.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

std::optional<std::string> find_fault(const Trace& trace, const Run& run, const Rules& rules) {
  std::optional<Fault> fault;
  if (rules.model) {
    fault = judge(trace, run, rules);
  } else if (!run.ending.is_complete()) {
    fault = {Fault::Kind::kStopped, run.steps.size(), run.ending.description};
  }
  if (!fault) return std::nullopt;
  return fmt::format("{}: {}\n", trace.source, describe(trace, *fault));
}

std::optional<std::string> check_case(const Case& test, const Run& run, const Rules& rules) {
  if (!test.expected) return test.expected_path + " is missing; --update writes it\n";
  const auto fault = find_fault(test.trace, run, rules);
  const auto diff = diff_transcript(test, transcript(test.trace, run), rules.whitespace);
  if (!fault && (!diff || agrees_with_rules(test, rules))) return std::nullopt;
  return diff.value_or("") + fault.value_or("");
}

void require_cases(const std::vector<Case>& cases) {
  if (cases.empty()) throw InputError("the suite has no .trace files");
}

}  // namespace

bool agrees_with_rules(const Case& test, const Rules& rules) {
  if (!rules.model) return false;
  const std::optional<Run> ideal = ideal_run(test.trace, rules.model, rules.info);
  return ideal && !diff_transcript(test, transcript(test.trace, *ideal), rules.whitespace);
}

bool check_goldens(const std::vector<Case>& cases, const TraceRunner& runner, const Rules& rules,
                   std::ostream& out) {
  require_cases(cases);
  std::size_t failed = 0;
  for (const Case& test : cases) {
    if (const auto problem = check_case(test, runner(test.trace), rules)) {
      ++failed;
      out << printable("FAIL " + test.name + "\n" + *problem + "\n") << std::flush;
    }
  }
  out << cases.size() - failed << " passed, " << failed << " failed\n";
  return failed == 0;
}

bool update_goldens(const std::vector<Case>& cases, const TraceRunner& runner, const Rules& rules,
                    std::ostream& out) {
  require_cases(cases);
  std::size_t updated = 0;
  std::size_t failed = 0;
  for (const Case& test : cases) {
    const Run run = runner(test.trace);
    const std::string actual = transcript(test.trace, run);
    if (const auto fault = find_fault(test.trace, run, rules)) {
      ++failed;
      out << printable("not updated: " + *fault);
    } else if (test.expected != actual) {
      ++updated;
      write_file(test.expected_path, actual);
      out << printable("wrote " + test.expected_path + "\n");
    }
  }
  out << updated << " of " << counted(cases.size(), "expected file") << " rewritten\n";
  return failed == 0;
}

}  // namespace buddylab
