#include "tools/engines/traces/trace_failure.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "golden/judge/judge.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "tools/engines/traces/explain/contrasting_lines.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/explain/mending_lines.h"
#include "tools/engines/traces/explain/source_lines.h"
#include "tools/engines/traces/explain/widening_lines.h"
#include "tools/engines/traces/stages.h"
#include "tools/engines/traces/trace_check.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/source_line.h"

namespace buddylab {
namespace {

// Whether the failing call is given a live block or an everyday size, in the usual conditions.
bool is_ordinary_call(const Evidence& evidence) {
  const Step& call = evidence.failing_call();
  const bool is_request = call.op == Op::kMalloc || call.op == Op::kRealloc;
  const Conditions& conditions = evidence.conditions;
  return (evidence.pointer == Pointer::kNone || evidence.pointer == Pointer::kLive) &&
         !evidence.limited && (!is_request || (call.size > 0 && call.size <= 1U << 30)) &&
         conditions.fill != Fill::kJunk && !conditions.plays_twice;
}

Recording::Harm harm_of(const Evidence& evidence) {
  using Harm = Recording::Harm;
  switch (evidence.kind) {
    case Fault::Kind::kStopped:
      return evidence.ending == Ending::Kind::kCrashed    ? Harm::kCrash
             : evidence.ending == Ending::Kind::kTimedOut ? Harm::kHang
                                                          : Harm::kNone;
    case Fault::Kind::kOverlap:
    case Fault::Kind::kOutsideHeap:
    case Fault::Kind::kMisaligned:
      return Harm::kWrongAddress;
    case Fault::Kind::kDamaged:
    case Fault::Kind::kNotCopied:
      return Harm::kWrongContents;
    default:
      return Harm::kNone;
  }
}

// Whether there is a fault, and one that a wrong placement cannot have led to. An allocator that
// prints its heap shows the model where its holes are. Of any other, only the blocks are known.
bool is_unrelated_to_placement(const std::optional<Fault>& fault, const Run& run,
                               const Rules& rules) {
  if (!fault || !rules.fixes_addresses) return fault.has_value();
  return fault->kind == Fault::Kind::kOverlap || fault->kind == Fault::Kind::kDamaged ||
         fault->kind == Fault::Kind::kNotCopied ||
         (fault->kind == Fault::Kind::kStopped && run.ending.kind != Ending::Kind::kExited);
}

}  // namespace

TraceFailure::TraceFailure(Explainer& explainer, const Trace& trace, const JudgedRun& judged,
                           const Conditions& conditions)
    : FailureOfCalls(Explanation()),
      explainer_(&explainer),
      whole_trace_(trace),
      steps_to_fault_(judged.fault->step + 1),
      conditions_(conditions) {
  program = &explainer.program();
  if (judged.fault->kind == Fault::Kind::kStopped) ending = judged.run.ending;
  replace(explainer, unshrunk(trace, judged, explainer.rules(), conditions));
}

void TraceFailure::replace(Explainer& explainer, Reproducer reproducer) {
  explainer_ = &explainer;
  reproducer_ = std::move(reproducer);
  if (settled_cause_) reproducer_.cause = *settled_cause_;
  for (const BlamedLine& line : settled_lines_)
    blame(reproducer_.lines, program->sources(), {line.file, line.line}, line.why);
  const Evidence& evidence = reproducer_.evidence;
  explanation = {explainer.setup().preface + reproducer_.observed,
                 reproducer_.cause,
                 explainer.setup().comment + format_trace(reproducer_.trace),
                 ReproducerLanguage::kTrace,
                 reproducer_.frames,
                 reproducer_.lines,
                 explanation.disclosure,
                 stage_of(evidence.calls)};
  symptom = evidence.symptom();
  calls = evidence.calls.steps.size();
  is_ordinary = is_ordinary_call(evidence);
  if (reproducer_.lines.empty() || !settled_lines_.empty()) return;
  // One stray write can show in many ways, depending on what it hits.
  const bool knows_writer = evidence.overwrite && evidence.overwrite->place;
  if (knows_writer) symptom = "overwrite";
  if (knows_writer || (place.empty() && evidence.kind == Fault::Kind::kStopped))
    place = SourceLine{reproducer_.lines[0].file, reproducer_.lines[0].line}.to_string();
}

void TraceFailure::settle_cause(Cause known, std::vector<BlamedLine> lines) {
  settled_cause_ = std::move(known);
  settled_lines_ = std::move(lines);
  replace(*explainer_, reproducer_);
}

bool TraceFailure::happens_again() const {
  // The calls up to the fault, without their info steps, are much quicker to try first.
  const Trace quicker = with_last_info(reproducer_.evidence.calls);
  if (whole_trace_.steps.size() > 100 &&
      run_and_judge(*program, quicker, explainer_->rules(), conditions_).fault)
    return true;
  const JudgedRun again = run_and_judge(*program, whole_trace_, explainer_->rules(), conditions_);
  return again.fault || !again.run.ending.is_complete();
}

CallProfile TraceFailure::watch(const wire::ProbeSettings& probe) const {
  Conditions watched = conditions_;
  watched.probe = probe;
  // The probe may give up on an earlier call that is only slow, as an info step often is.
  const Evidence& evidence = reproducer_.evidence;
  const Trace trace = conditions_.plays_twice ? whole_trace_
                      : evidence.in_info      ? with_last_info(evidence.calls)
                                              : evidence.calls;
  const ProfiledRun run = run_confined(*program, trace, watched);
  const bool stops_there = !run.ending.is_complete() &&
                           (conditions_.plays_twice || run.steps.size() + 1 == trace.steps.size());
  return stops_there && !run.profiles.empty() ? run.profiles.back() : CallProfile();
}

std::optional<FailureOfCalls::FailingCalls> TraceFailure::failing_calls() const {
  const Evidence& evidence = reproducer_.evidence;
  const bool stops_in_info = evidence.in_info && evidence.kind == Fault::Kind::kStopped;
  return FailingCalls{stops_in_info ? with_last_info(evidence.calls) : evidence.calls,
                      explainer_->rules(), conditions_, harm_of(evidence)};
}

void TraceFailure::shrink_and_name(const std::set<std::string>& known_causes) {
  // Only the plain build can be shrunk.
  if (conditions_.counts_instructions) return;
  if (std::optional<Reproducer> shrunk = explainer_->explain(
          reproducer_, known_causes, explanation.disclosure == Disclosure::kAll))
    return replace(*explainer_, *std::move(shrunk));
  if (!conditions_.plays_twice) return;
  // A shorter trace also leaves less behind for the second init, so only the whole one fails.
  reproducer_.trace = whole_trace_;
  settle_cause(cause("init-keeps-state"),
               line_of_function(*program, program->interface().roles.init,
                                "This function has to see to that."));
}

std::shared_ptr<Failure> TraceFailure::look_past(const Outcome& outcome) const {
  constexpr Effort kMostEffort = 30'000;
  constexpr std::size_t kMostCalls = 40;  // Of each trace, since an info step after each is slow.
  const TraceRecord* const record = record_of(outcome);
  const Evidence& evidence = reproducer_.evidence;
  if (const std::size_t count = evidence.calls.steps.size();
      count == 1 ? evidence.kind == Fault::Kind::kWrongInfo
                 : count == 2 && evidence.kind == Fault::Kind::kRefused)
    return stray_write_of_init(*explainer_, whole_trace_);
  const bool is_wrong_choice =
      explainer_->rules().buddies
          ? reproducer_.cause.id == "keeps-upper-half" ||
                reproducer_.cause.id == "not-lowest-address"
          : !explainer_->rules().any && (evidence.kind == Fault::Kind::kWrongInfo ||
                                         evidence.kind == Fault::Kind::kOutOfOrder);
  if (record == nullptr || !is_wrong_choice) return nullptr;
  Explainer& lenient = explainer_->following_placement();
  const Rules& rules = lenient.rules();
  const auto with_infos = [&](const Trace& trace) {
    return rules.buddies ? trace : with_every_info(prefix(without(trace, Op::kInfo), kMostCalls));
  };
  if (run_and_judge(*program, with_infos(evidence.calls), rules, conditions_).fault) return nullptr;

  std::vector<Trace> rest(record->traces.size() - record->passed);
  std::ranges::transform(std::span(record->traces).subspan(record->passed), rest.begin(),
                         with_infos);
  std::shared_ptr<Failure> hidden;
  Effort spent = 0;
  run_each(*program, rest, conditions_, [&](std::size_t index, const Run& run) {
    spent += effort_of(run);
    if (is_unrelated_to_placement(judge(rest[index], run, rules), run, rules)) {
      const JudgedRun alone = run_and_judge(*program, rest[index], rules, conditions_);
      if (is_unrelated_to_placement(alone.fault, alone.run, rules))
        hidden = std::make_shared<TraceFailure>(lenient, rest[index], alone, conditions_);
    }
    return !hidden && spent < kMostEffort;
  });
  return hidden;
}

// The examples of one build share the samples and the edited build, so the first does the work of
// all.
void TraceFailure::find_lines(const Grading& grading, std::span<Failure* const> examples) {
  std::vector<TraceFailure*> batch;
  for (Failure* const example : examples) {
    auto* const other = dynamic_cast<TraceFailure*>(example);
    if (other != nullptr && other->explainer_ == explainer_) batch.push_back(other);
  }
  if (batch[0] != this) return;
  // An experiment on unsteady code would only mislead.
  std::erase_if(batch,
                [](const TraceFailure* each) { return each->explanation.cause.id == "unsteady"; });
  if (batch.empty()) return;
  std::vector<Reproducer*> reproducers(batch.size());
  std::ranges::transform(batch, reproducers.begin(),
                         [](TraceFailure* each) { return &each->reproducer_; });
  for (TraceFailure* const each : batch) {
    each->reproducer_.lines = each->explanation.lines;
    // What is unusual about the call that did the harm says more than the call that only shows it.
    if (each->trail && each->trail->kind != Trail::Kind::kLastWrite &&
        each->trail->call + 1 < each->calls) {
      each->reproducer_.profile = each->trail->profile;
      each->reproducer_.cause.earlier_call = each->trail->call;
    }
    each->reproducer_.before_shrinking = prefix(each->whole_trace_, each->steps_to_fault_);
  }
  const std::vector<Trace> samples = explainer_->setup().samples();
  blame_by_contrast(*program, explainer_->rules(), samples, reproducers);
  // Editing costs a second or two, and finds little in code that has many faults.
  constexpr std::ptrdiff_t kMostMistakes = 3;
  const auto is_in_this_build = [&](Failure* each) {
    return each->program == program && dynamic_cast<TraceFailure*>(each) != nullptr;
  };
  const bool has_few_mistakes = std::ranges::count_if(examples, is_in_this_build) <= kMostMistakes;
  if (grading.options.tries_edits) {
    std::erase_if(reproducers, [&](Reproducer* each) {
      const bool is_about_size =
          each->cause.id == "narrow-counter" || each->cause.id == "large-arena";
      return (has_few_mistakes || is_about_size) &&
             blame_by_widening(*program, explainer_->rules(), *each);
    });
    if (has_few_mistakes) blame_by_editing(*program, explainer_->rules(), samples, reproducers);
  }
  for (TraceFailure* const each : batch) {
    each->explanation.lines = each->reproducer_.lines;
    each->mended_at = each->reproducer_.mended_at;
    each->ranked_lines = each->reproducer_.ranked_lines;
  }
}

}  // namespace buddylab
