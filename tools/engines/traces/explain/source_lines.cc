#include "tools/engines/traces/explain/source_lines.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "golden/trace/edit.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/overwrite.h"
#include "tools/grader/findings/contrast.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/inspect/locate.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

// Enough for the calls of a reproducer in the largest arena, and for those of the small samples.
constexpr std::uint64_t kMostBasicBlocks = 3'000'000;
constexpr std::uint64_t kMostBasicBlocksOfSample = 50'000;
constexpr std::size_t kMostFailingSamples = 40;
constexpr std::size_t kMostUnfinishedSamples = 25;

// The profile of the step at `index`, joined with that of the info step after it, if there is one.
CallProfile with_its_info(const Trace& trace, const ProfiledRun& run, std::size_t index) {
  CallProfile profile = run.profiles[index];
  if (index + 1 < run.profiles.size() && trace.steps[index + 1].op == Op::kInfo) {
    profile.insert(profile.end(), run.profiles[index + 1].begin(), run.profiles[index + 1].end());
  }
  return profile;
}

// `run` is of the calls of `evidence`, and `call` is the last of them.
std::optional<Overwrite> find_overwrite(const Evidence& evidence, const ProfiledRun& run,
                                        std::size_t call) {
  if (call >= run.steps.size() || run.steps[call].damaged == 0 || run.steps[call].damaged > call)
    return std::nullopt;
  const Observation& seen = run.steps[call];
  const auto absolute = [&](Address address) {
    return run.heapstart + static_cast<std::uint64_t>(address);
  };
  std::optional<Move> move;
  if (evidence.target && seen.returned != kNullAddress)
    move = {absolute(seen.passed), absolute(seen.returned)};
  if (seen.damaged == call && move)
    return explain_lost_byte(run.profiles[call], *move, seen.damaged_at);
  return explain_damaged_byte(run.profiles[call],
                              absolute(run.steps[seen.damaged].returned) + seen.damaged_at, move);
}

}  // namespace

std::vector<CallProfile> watch_reproducer(const Program& program, Conditions conditions,
                                          const Ending& ending, Evidence& evidence,
                                          std::vector<BlamedLine>& lines) {
  const bool contents_are_wrong =
      evidence.kind == Fault::Kind::kNotCopied || evidence.kind == Fault::Kind::kDamaged;
  const bool is_only_for_contrast = !contents_are_wrong && evidence.kind != Fault::Kind::kStopped;
  if (is_only_for_contrast && evidence.calls.steps.size() > kMostStepsOfExperiment) return {};
  const CodeMap* const code = program.instrument();
  if (code == nullptr) return {};
  using Detail = wire::ProbeSettings::Detail;
  // A call that prints without end would reach the limit on output first.
  conditions.probe = {
      .enabled = 1,
      .detail = contents_are_wrong ? Detail::kAccesses : Detail::kFeatures,
      .most_basic_blocks = evidence.ending == Ending::Kind::kFlooded ? 0 : kMostBasicBlocks};
  const Trace trace = with_last_info(evidence.calls);
  const ProfiledRun run = run_confined(program, trace, conditions);
  const std::size_t call = evidence.calls.steps.size() - 1;
  if (call >= run.profiles.size()) return {};

  if (evidence.kind == Fault::Kind::kStopped && !run.ending.is_complete()) {
    evidence.runaway_recursion = is_runaway_recursion(run.profiles.back());
    blame_backtrace(lines, program, run.profiles.back(), ending);
  }
  if (contents_are_wrong) evidence.overwrite = find_overwrite(evidence, run, call);
  if (evidence.overwrite && evidence.overwrite->place) {
    if (const std::optional<SourceLine> line = code->line_at(*evidence.overwrite->place)) {
      blame(lines, program.sources(), *line, "This line wrote the byte that is wrong.");
    }
  }
  std::vector<CallProfile> profiles(run.profiles.begin(),
                                    run.profiles.begin() + static_cast<std::ptrdiff_t>(call));
  profiles.push_back(evidence.in_info ? with_its_info(trace, run, call) : run.profiles[call]);
  return profiles;
}

void blame_by_contrast(const Program& program, const Rules& rules, std::span<const Trace> samples,
                       std::span<Reproducer* const> reproducers) {
  if (reproducers.empty()) return;
  Contrast contrast(program);
  std::vector<std::pair<Evidence, CallProfile>> failing_samples;
  std::size_t unfinished = 0;
  const auto take_sample = [&](std::size_t index, ProfiledRun& run) {
    const Trace& trace = samples[index];
    const std::optional<Fault> fault = judge(trace, run, rules);
    // Each call of a sample has an info step after it, so the faulty call is the fault's step or
    // the one before.
    std::size_t end = fault ? fault->step : run.steps.size();
    if (fault && trace.steps[end].op == Op::kInfo) --end;
    for (std::size_t i = 0; i < std::min(end, run.profiles.size()); ++i) {
      if (trace.steps[i].op != Op::kInfo && trace.steps[i].op != Op::kLimit)
        contrast.add_passing(with_its_info(trace, run, i));
    }
    if (fault && end < run.profiles.size()) {
      failing_samples.emplace_back(
          gather_evidence(trace, {run, fault}, rules),
          end == fault->step ? run.profiles[end] : with_its_info(trace, run, end));
    }
    return run.ending.is_complete() || ++unfinished < kMostUnfinishedSamples;
  };
  if (program.instrument() != nullptr) {
    run_each(program, samples,
             {.probe = {.enabled = 1, .most_basic_blocks = kMostBasicBlocksOfSample}}, take_sample);
  }

  for (Reproducer* const reproducer : reproducers) {
    const Evidence& evidence = reproducer->evidence;
    if (reproducer->cause.id == "block-past-break")
      blame_sbrk_calls(reproducer->lines, program,
                       "The calls of virtual_sbrk decide where the break is.");
    std::vector<CallProfile> failing = {reproducer->profile};
    for (const auto& [other, profile] : failing_samples) {
      if (!reproducer->cause.earlier_call && other.symptom() == evidence.symptom() &&
          failing.size() < kMostFailingSamples)
        failing.push_back(profile);
    }
    for (const BlamedLine& line : reproducer->lines)
      reproducer->suspects.push_back({line.file, line.line});
    const std::vector<Contrast::Suspect> suspects =
        reproducer->profile.empty() ? std::vector<Contrast::Suspect>()
                                    : contrast.rank(failing, reproducer->earlier_calls);
    if (reproducer->cause.id == "refused-sbrk") {
      blame_sbrk_calls(
          reproducer->lines, program, "The failing call reaches this call of virtual_sbrk.",
          [&](const SourceLine& line) {
            const auto suspect = std::ranges::find(suspects, line, &Contrast::Suspect::line);
            return suspect != suspects.end() && !suspect->why.empty();
          });
    }
    for (const Contrast::Suspect& suspect : suspects) {
      if (!suspect.why.empty())
        blame(reproducer->lines, program.sources(), suspect.line, suspect.why);
      reproducer->suspects.push_back(suspect.line);
    }
    if (reproducer->lines.empty())
      reproducer->lines =
          line_of_function(program, function_called_by(program, evidence.failing_call().op));
  }
}

std::string function_called_by(const Program& program, Op op) {
  const Interface::Roles& roles = program.interface().roles;
  // In the order of Op. A limit calls nothing.
  return std::array{roles.init, roles.malloc, roles.free, roles.realloc, std::string(), roles.info}
      .at(static_cast<int>(op));
}

void blame_sbrk_calls(std::vector<BlamedLine>& lines, const Program& program,
                      const std::string& why,
                      const std::function<bool(const SourceLine&)>& is_wanted) {
  for (const Object& object : program.objects()) {
    if (!object.undefined.contains("virtual_sbrk")) continue;
    for (const SourceSite& site : locate_uses(object, {"virtual_sbrk"})) {
      if (is_wanted && !is_wanted(site.line)) continue;
      const std::size_t count = lines.size();
      blame(lines, program.sources(), site.line, why);
      // A call that only reads the break decides nothing.
      if (lines.size() > count && lines.back().text.find("sbrk(0)") != std::string::npos)
        lines.pop_back();
    }
  }
}

}  // namespace buddylab
