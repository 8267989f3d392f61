#include "tools/engines/programs/program_failure.h"

#include <fmt/core.h>
#include <algorithm>
#include <any>
#include <csignal>
#include <cstddef>
#include <string_view>
#include <utility>
#include <vector>

#include "support/parallel.h"
#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/contrast.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/result.h"
#include "tools/submission/run/driver_session.h"

namespace buddylab {
namespace {

// Each program that is looked into has to be linked again, so only so many are.
constexpr std::size_t kMostPassing = 10;
constexpr wire::ProbeSettings kWholeProgram{.enabled = 1, .most_basic_blocks = 5'000'000};

// The program without its comments, as the reproducer.
std::string listing(const Expectations& expectations) {
  std::string text;
  for (const std::string_view line : split_lines(expectations.code())) {
    if (!trim(line).empty() && !line.starts_with("#include") && !line.starts_with("//"))
      text.append(line).append("\n");
  }
  return excerpt(text, 4000);
}

Contrast contrast_with_passing(const Grading& grading) {
  std::vector<const BuiltTest*> passing;
  for (const CheckRun* const run : grading.finished) {
    const auto* const test = std::any_cast<BuiltTest>(&run->outcome.record);
    if (test != nullptr && run->outcome.has_passed() && run->spec->disclosure == Disclosure::kAll &&
        !test->expectations.is_slow())
      passing.push_back(test);
  }
  const std::size_t stride = passing.size() / kMostPassing + 1;
  std::vector<CallProfile> profiles((passing.size() + stride - 1) / stride);
  parallel_for(profiles.size(), grading.options.jobs, [&](std::size_t i) {
    profiles[i] = passing[i * stride]->program->profile(kWholeProgram);
  });
  Contrast contrast(grading.program);
  for (const CallProfile& profile : profiles) contrast.add_passing(profile);
  return contrast;
}

}  // namespace

ProgramFailure::ProgramFailure(const Definition& definition, const Program& built, BuiltTest test,
                               const Ending& end, const Expectations::Mismatch& mismatch)
    : Failure({.observed = mismatch.message,
               .reproducer = listing(test.expectations),
               .reproducer_language = ReproducerLanguage::kC}),
      test_(std::move(test)),
      function_(definition.functions.malloc) {
  program = &built;
  ending = end;
  const std::string facts =
      fmt::format("{}: {} => {}", test_.name, mismatch.expected, mismatch.printed);
  const auto known =
      std::ranges::find_if(definition.causes, [&](const Definition::KnownCause& each) {
        return Pattern(each.when.c_str()).search(facts).has_value();
      });
  Cause& why = explanation.cause;
  if (end.kind == Ending::Kind::kTimedOut) {
    why = cause("too-slow");
  } else if (end.kind == Ending::Kind::kFlooded) {
    why = cause("prints-too-much");
  } else if (end.kind == Ending::Kind::kCrashed &&
             end.signal != SIGABRT) {  // An abort may be a report.
    why = cause_about("unknown/crash/{}", "in-the-test");
  } else if (known != definition.causes.end()) {
    why = {printable(known->id), known->title};
    if (!known->function.empty()) function_ = known->function;
  } else {
    why = cause_about("unknown/{}", test_.name);
  }
  const std::string& tries = test_.expectations.description();
  why.hint = tries.empty() ? "" : "What the program tries: " + tries;
  symptom = why.id;
}

bool ProgramFailure::happens_again() const {
  // A program that is too slow would only take all that time again.
  if (ending.kind == Ending::Kind::kTimedOut) return true;
  const DriverExit again = test_.program->run(test_.seconds);
  return test_.expectations.judge(again.printed, again.ending).has_value();
}

CallProfile ProgramFailure::watch(const wire::ProbeSettings& probe) const {
  // A program that is only slow has been watched already, to no avail.
  return ending.kind == Ending::Kind::kTimedOut && ending.loop.empty()
             ? CallProfile()
             : test_.program->profile(probe);
}

void ProgramFailure::shrink_and_name(const std::set<std::string>& /*known_causes*/) {
  if (!place.empty() && explanation.cause.id.starts_with("unknown/crash/"))
    explanation.cause = cause_about("unknown/crash/{}", place, explanation.cause.hint);
}

void ProgramFailure::find_lines(const Grading& grading, std::span<Failure* const> /*examples*/) {
  std::vector<BlamedLine>& lines = explanation.lines;
  if (!lines.empty()) return;
  if (!explanation.cause.is_symptom)
    lines = line_of_function(*program, function_, "This function has to see to that.");
  if (const CallProfile profile = test_.program->profile(kWholeProgram); !profile.empty())
    grading.once<Contrast>([&] { return contrast_with_passing(grading); })
        .blame_likeliest(lines, {profile});
  if (lines.empty()) lines = line_of_function(*program, function_, "The allocator starts here.");
}

}  // namespace buddylab
