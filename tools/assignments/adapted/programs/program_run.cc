#include "tools/assignments/adapted/programs/program_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>

#include "support/parallel.h"
#include "support/paths.h"
#include "support/pattern.h"
#include "support/text.h"
#include "tools/grader/blame/contrast.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/explain/causes.h"

namespace buddylab {
namespace {

// Each program that is looked into has to be linked again, so only so many are.
constexpr std::size_t kMostPassing = 10;
constexpr std::size_t kMostFailing = 10;

// Whether the program was stopped by something other than a report or a failed assertion.
bool has_stopped_short(const ProgramRun& run) {
  return run.ending.kind != Ending::Kind::kExited && run.ending.signal != SIGABRT;
}

Definition::KnownCause cause_of(const ProgramRun& run, const Definition& definition) {
  const Check& check = *run.check;
  if (run.ending.kind == Ending::Kind::kTimedOut)
    return {.id = "too-slow", .title = "A test program does not finish in time"};
  if (run.ending.kind == Ending::Kind::kFlooded)
    return {.id = "prints-too-much", .title = "A test program prints too much"};
  if (has_stopped_short(run))
    return {.id = "unknown/crash/" + check.name, .title = "A test program crashes"};
  const std::string facts =
      fmt::format("{}: {} => {}", check.name, run.mismatch->expected, run.mismatch->printed);
  for (const Definition::KnownCause& cause : definition.causes) {
    if (Pattern(cause.when.c_str()).search(facts)) return cause;
  }
  return {.id = "unknown/" + check.name, .title = name_of(run.test->file) + " goes wrong"};
}

// The program without its comments, as the reproducer.
std::string listing(const ProgramRun& run) {
  std::string text;
  for (const std::string_view line : split_lines(run.expectations.code())) {
    if (!trim(line).empty() && !line.starts_with("#include") && !line.starts_with("//"))
      text.append(line).append("\n");
  }
  return excerpt(text, 4000);
}

}  // namespace

void explain_programs(const Definition& definition, const Program& program, unsigned jobs,
                      std::vector<ProgramRun>& runs) {
  std::vector<ProgramRun*> examples;  // The first of each cause, among those that are disclosed.
  std::vector<std::string> functions;
  std::vector<ProgramRun*> passing;
  for (ProgramRun& run : runs) {
    Check& check = *run.check;
    const bool is_shown = check.disclosure == Disclosure::kAll;
    if (run.program && !run.mismatch && is_shown && !run.expectations.is_slow())
      passing.push_back(&run);
    if (!run.mismatch) continue;
    const Definition::KnownCause cause = cause_of(run, definition);
    Cause{printable(cause.id), cause.title,
          check.description.empty() ? "" : "What the program tries: " + check.description}
        .write_to(check);
    check.reproducer = listing(run);
    check.reproducer_language = ReproducerLanguage::kC;
    if (!is_shown || std::ranges::any_of(examples, [&](const ProgramRun* each) {
          return each->check->cause == check.cause;
        }))
      continue;
    examples.push_back(&run);
    functions.push_back(cause.function.empty() ? definition.functions.malloc : cause.function);
  }
  if (examples.empty()) return;

  std::vector<ProgramRun*> profiled(
      examples.begin(),
      examples.begin() + static_cast<std::ptrdiff_t>(std::min(examples.size(), kMostFailing)));
  const std::size_t failing = profiled.size();
  const std::size_t stride = passing.size() / kMostPassing + 1;
  for (std::size_t i = 0; i < passing.size(); i += stride) profiled.push_back(passing[i]);
  std::vector<CallProfile> profiles(profiled.size());
  parallel_for(profiled.size(), jobs,
               [&](std::size_t i) { profiles[i] = profiled[i]->program->profile(); });
  Contrast contrast(program);
  for (const CallProfile& profile : std::span(profiles).subspan(failing))
    contrast.add_passing(profile);

  for (std::size_t i = 0; i < examples.size(); ++i) {
    const ProgramRun& run = *examples[i];
    std::vector<BlamedLine>& lines = run.check->lines;
    const bool has_profile = i < failing && !profiles[i].empty();
    if (has_profile && (has_stopped_short(run) ||
                        (run.ending.signal == SIGABRT && !run.expectations.expects_abort())))
      blame_backtrace(lines, program, profiles[i], run.ending);
    // Crashes at one line show one mistake.
    if (!lines.empty() && run.ending.kind == Ending::Kind::kCrashed && has_stopped_short(run))
      run.check->cause = fmt::format("unknown/crash/{}:{}", lines[0].file, lines[0].line);
    if (!lines.empty()) continue;
    const bool is_named = run.check->has_named_cause();
    if (is_named) blame_function(lines, program, functions[i], "This function has to see to that.");
    if (has_profile) contrast.blame_likeliest(lines, {profiles[i]});
    if (lines.empty()) blame_function(lines, program, functions[i], "The allocator starts here.");
  }
  for (ProgramRun& run : runs) {
    const auto example = std::ranges::find(
        examples, run.check->cause, [](const ProgramRun* each) { return each->check->cause; });
    if (run.mismatch && run.check->lines.empty() && example != examples.end())
      run.check->lines = (*example)->check->lines;
  }
}

}  // namespace buddylab
