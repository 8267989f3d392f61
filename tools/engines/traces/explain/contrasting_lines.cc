#include "tools/engines/traces/explain/contrasting_lines.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <ranges>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/text/pattern.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/runner.h"
#include "tools/grader/findings/contrast.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/find/c_tokens.h"

namespace buddylab {
namespace {

// The answer that a call has to give.
enum class Duty : std::uint8_t { kSucceed, kRefuseBadPointer, kRefuseRequest };

void cut_at_first_write(CallProfile& call) {
  std::uint32_t first = UINT32_MAX;
  for (const wire::Event& event : call) {
    if (event.kind == wire::Event::Kind::kWrites) first = std::min(first, event.time);
  }
  std::erase_if(call, [&](const wire::Event& event) { return event.time >= first; });
}

// What the instrumented build does in the sample traces.
class SampleCalls {
 public:
  SampleCalls(const Program& program, const Rules& rules, std::span<const Trace> samples)
      : program_(program), rules_(rules), passing_(program) {
    constexpr std::uint64_t kMostBasicBlocksOfSample = 50'000;
    constexpr std::size_t kMostUnfinishedSamples = 25;
    if (program.instrument() == nullptr) return;
    std::size_t unfinished = 0;
    run_each(program, samples,
             {.probe = {.enabled = 1, .most_basic_blocks = kMostBasicBlocksOfSample}},
             [&](std::size_t index, const ProfiledRun& run) {
               add(samples[index], run);
               return run.ending.is_complete() || ++unfinished < kMostUnfinishedSamples;
             });
  }

  std::vector<Contrast::Suspect> rank_lines(const Reproducer& reproducer) const {
    constexpr std::size_t kMostFailingCalls = 40;
    if (reproducer.profile.empty()) return {};
    std::vector<CallProfile> failing = {reproducer.profile};
    for (const auto& [symptom, profile] : failing_) {
      if (!reproducer.cause.earlier_call && symptom == reproducer.evidence.symptom() &&
          failing.size() < kMostFailingCalls)
        failing.push_back(profile);
    }
    // A hole is chosen before anything is written, and what follows only carries the choice out.
    if (reproducer.cause.id.starts_with("not-")) std::ranges::for_each(failing, cut_at_first_write);
    return passing_.rank(failing, reproducer.earlier_calls);
  }

  // For a call that gave the wrong answer: where it parts from the calls that had the same duty.
  std::optional<SourceLine> parting_line(const Reproducer& reproducer) const {
    const Evidence& evidence = reproducer.evidence;
    if (reproducer.cause.earlier_call ||
        (evidence.kind != Fault::Kind::kAccepted && evidence.kind != Fault::Kind::kRefused))
      return std::nullopt;
    const bool has_bad_pointer = evidence.pointer > Pointer::kLive;
    const Duty duty = evidence.kind == Fault::Kind::kRefused ? Duty::kSucceed
                      : has_bad_pointer                      ? Duty::kRefuseBadPointer
                                                             : Duty::kRefuseRequest;
    const auto alike = by_duty_.find({evidence.failing_call().op, duty});
    return alike == by_duty_.end() ? std::nullopt : alike->second.parting_line(reproducer.profile);
  }

  const CallProfile& init() const { return init_; }

 private:
  void add(const Trace& trace, const ProfiledRun& run) {
    const std::optional<Fault> fault = judge(trace, run, rules_);
    // Each call of a sample has an info step after it, so the faulty call is the fault's step or
    // the one before.
    std::size_t end = fault ? fault->step : run.steps.size();
    if (fault && trace.steps[end].op == Op::kInfo) --end;
    // Where no heap is printed, any free may have spoilt it long before that showed.
    const auto first_free = std::ranges::find_if(
        trace.steps, [](const Step& step) { return is_variable(step.pointer); });
    const std::size_t right = fault && rules_.buddies
                                  ? std::min<std::size_t>(end, first_free - trace.steps.begin())
                                  : end;
    Judge so_far(trace, run, rules_);
    for (std::size_t i = 0; i < std::min(right, run.profiles.size()); ++i) {
      const Step& step = trace.steps[i];
      if (step.op == Op::kInfo || step.op == Op::kLimit) continue;
      if (step.op == Op::kInit) init_ = run.profiles[i];
      passing_.add_passing(with_its_info(trace, run, i));
      so_far.advance(i);
      const Observation& seen = run.steps[i];
      const Duty duty = seen.passed != kNullAddress && so_far.live_at(seen.passed) == nullptr
                            ? Duty::kRefuseBadPointer
                        : was_refused(step, seen) ? Duty::kRefuseRequest
                                                  : Duty::kSucceed;
      by_duty_.try_emplace({step.op, duty}, program_).first->second.add_passing(run.profiles[i]);
    }
    if (fault && end < run.profiles.size()) {
      failing_.emplace_back(
          gather_evidence(trace, {run, fault}, rules_).symptom(),
          end == fault->step ? run.profiles[end] : with_its_info(trace, run, end));
    }
  }

  const Program& program_;
  const Rules& rules_;
  Contrast passing_;
  std::map<std::pair<Op, Duty>, Contrast> by_duty_;  // The same calls, without their info steps.
  std::vector<std::pair<std::string, CallProfile>> failing_;  // Each with its symptom.
  CallProfile init_;
};

// Contrast cannot point to code that is missing. But a missing check belongs before the first write
// to memory, and a missing update belongs with the others.
void blame_write(const Program& program, const SampleCalls& samples, Reproducer& reproducer) {
  const bool is_unset = reproducer.cause.id == "uninitialised";
  const std::vector<SourceLine> writes =
      writing_lines(is_unset ? samples.init() : reproducer.profile, program);
  if (writes.empty()) return;
  const Fault::Kind kind = reproducer.evidence.kind;
  const auto add = [&](const SourceLine& line, const std::string& why) {
    blame(reproducer.lines, program.sources(), line, why);
  };
  if (is_unset)
    add(writes.back(), "The setting up of the heap ends here.");
  else if (kind == Fault::Kind::kAccepted)
    add(writes.front(), "The call has to be refused before it writes to memory here.");
  else if (kind == Fault::Kind::kWrongInfo)
    add(writes.back(), "This is the call's last write to memory.");
}

// The functions behind a dump or a counter that is wrong about a heap that is right.
std::vector<std::string> reporting_functions(const Reproducer& reproducer) {
  const Evidence& evidence = reproducer.evidence;
  if (!evidence.rules.reports) return {};
  if (reproducer.cause.id == "info-format") return {evidence.rules.reports->dump_function};
  if (reproducer.cause.id != "wrong-counter" || evidence.conditions.report < wire::kFirstCounter)
    return {};
  return evidence.rules.reports
      ->functions_of_counters[evidence.conditions.report - wire::kFirstCounter];
}

// A wrong sum makes no call go another way, so contrast cannot see it. It is most likely on one of
// the first lines that work with malloc's last parameter.
void blame_uses_of_request(const Program& program, const std::vector<Contrast::Suspect>& suspects,
                           std::vector<BlamedLine>& lines) {
  constexpr std::size_t kMostUses = 2;
  static const Pattern last_parameter(R"((\w+)\s*\))");
  const std::vector<BlamedLine> head = line_of_function(program, program.interface().roles.malloc);
  const auto parameter = head.empty() ? std::nullopt : last_parameter.search(head[0].text);
  std::set<SourceLine> uses;
  for (const Contrast::Suspect& suspect : suspects) {
    const std::string_view text = text_of(program.sources(), suspect.line);
    if (parameter && suspect.line.file == head[0].file && suspect.line.number > head[0].line &&
        text.find("return") == std::string_view::npos &&
        std::ranges::count(c_tokens(text), (*parameter)[1]) > 0)
      uses.insert(suspect.line);
  }
  for (const SourceLine& line : uses | std::views::take(kMostUses))
    blame(lines, program.sources(), line, "This line works with the size that was asked for.");
}

void blame_one(const Program& program, const SampleCalls& samples, Reproducer& reproducer) {
  std::vector<BlamedLine>& lines = reproducer.lines;
  const std::string& cause = reproducer.cause.id;
  const auto add = [&](const std::optional<SourceLine>& line, const std::string& why) {
    if (line) blame(lines, program.sources(), *line, why);
  };
  const std::vector<Contrast::Suspect> suspects = samples.rank_lines(reproducer);
  for (const std::string& function : reporting_functions(reproducer)) {
    for (const BlamedLine& head : line_of_function(program, function))
      add(SourceLine{head.file, head.line}, "This function gives the report that is wrong.");
  }
  if (cause == "block-past-break")
    blame_sbrk_calls(lines, program, "What is asked for here decides where the heap ends.");
  if (cause == "refused-sbrk" || cause == "out-of-memory" || cause == "size-overflow") {
    blame_sbrk_calls(
        lines, program, "The failing call asks for more memory here, which may be refused.",
        [&](const SourceLine& line) {
          const auto suspect = std::ranges::find(suspects, line, &Contrast::Suspect::line);
          return suspect != suspects.end() && !suspect->why.empty();
        });
  }
  const std::string function = function_called_by(program, reproducer.evidence.failing_call().op);
  if (cause == "wrong-block-size" && reproducer.evidence.rules.buddies)
    blame_uses_of_request(program, suspects, lines);
  // What is wrong with an edge call is most often a test that is missing, and so has no line.
  constexpr std::string_view kEdgeCauses[] = {"size-overflow", "malloc-zero", "realloc-zero",
                                              "realloc-null", "free-null"};
  const bool may_lack_test =
      std::ranges::count(kEdgeCauses, cause) > 0 && !reproducer.cause.earlier_call;
  add(samples.parting_line(reproducer),
      why_parting(reproducer.evidence.kind == Fault::Kind::kAccepted));
  for (const BlamedLine& line : lines) reproducer.suspects.push_back({line.file, line.line});

  constexpr std::size_t kLinesBeforeWrite = 2;
  bool has_write = false;
  for (const Contrast::Suspect& suspect : suspects) {
    if (lines.size() >= kLinesBeforeWrite && !std::exchange(has_write, true))
      blame_write(program, samples, reproducer);
    if (!suspect.why.empty()) add(suspect.line, suspect.why);
    reproducer.suspects.push_back(suspect.line);
    if (!suspect.why.empty()) reproducer.ranked_lines.push_back(suspect.line);
  }
  if (lines.empty()) lines = line_of_function(program, function);
  if (!may_lack_test) return;
  lines.resize(std::min(lines.size(), kMostBlamedLines - 1));
  for (const BlamedLine& head : line_of_function(program, function))
    add(SourceLine{head.file, head.line},
        "If no line tests for this case, the test belongs at the start here.");
}

}  // namespace

void blame_by_contrast(const Program& program, const Rules& rules, std::span<const Trace> samples,
                       std::span<Reproducer* const> reproducers) {
  const SampleCalls calls(program, rules, samples);
  for (Reproducer* const reproducer : reproducers) blame_one(program, calls, *reproducer);
}

}  // namespace buddylab
