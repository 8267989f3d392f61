#include "tools/engines/traces/explain/source_lines.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <span>

#include "golden/trace/edit.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/overwrite.h"
#include "tools/engines/traces/explain/reproducer.h"
#include "tools/grader/findings/contrast.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/inspect/locate.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

// Enough for the calls of a reproducer in the largest arena.
constexpr std::uint64_t kMostBasicBlocks = 3'000'000;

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

CallProfile with_its_info(const Trace& trace, const ProfiledRun& run, std::size_t index) {
  CallProfile profile = run.profiles[index];
  if (index + 1 < run.profiles.size() && trace.steps[index + 1].op == Op::kInfo) {
    profile.insert(profile.end(), run.profiles[index + 1].begin(), run.profiles[index + 1].end());
  }
  return profile;
}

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

void blame_refusal(std::vector<BlamedLine>& lines, const Program& program, const Trace& trace,
                   std::size_t refused) {
  if (program.instrument() == nullptr) return;
  const ProfiledRun run =
      run_confined(program, prefix(trace, refused + 1),
                   {.probe = {.enabled = 1, .most_basic_blocks = kMostBasicBlocks}});
  if (refused >= run.steps.size() || refused >= run.profiles.size()) return;
  Contrast earlier(program);
  for (const CallProfile& call : std::span(run.profiles).first(refused)) earlier.add_passing(call);
  if (const std::optional<SourceLine> line = earlier.parting_line(run.profiles[refused]))
    blame(lines, program.sources(), *line, why_parting(false));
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
    // Each course has its own name for it.
    std::set<std::string> names = object.undefined;
    std::erase_if(names, [](const std::string& name) { return !name.ends_with("_sbrk"); });
    if (names.empty()) continue;
    for (const SourceSite& site : locate_uses(object, names)) {
      if (is_wanted && !is_wanted(site.line)) continue;
      const std::size_t count = lines.size();
      blame(lines, program.sources(), site.line, why);
      // A call that only reads the break decides nothing.
      if (lines.size() > count && lines.back().text.find("sbrk(0)") != std::string::npos)
        lines.pop_back();
    }
  }
  if (is_wanted) return;
  for (const BlamedLine& call : std::vector(lines)) {
    if (call.why == why) blame_definitions(lines, program.sources(), {call.file, call.line});
  }
}

}  // namespace buddylab
