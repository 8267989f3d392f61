#include "golden/transcript/transcript.h"

#include "golden/judge/ideal_heap.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"

namespace buddylab {
namespace {

std::string outcome(const Step& step, const Observation& seen) {
  std::string text;
  if (step.op == Op::kFree) text = seen.status == 0 ? ": ok" : ": refused";
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) {
    text = seen.returned == kNullAddress ? ": null" : ": ok";
  }
  return seen.damaged == 0 ? text : text + " (a block lost its contents)";
}

}  // namespace

std::string transcript_of_step(const Trace& trace, const Run& run, std::size_t index) {
  const Step& step = trace.steps[index];
  std::string text = "> " + format_step(trace, step) + outcome(step, run.steps[index]) + "\n";
  if (step.op == Op::kInfo) text += run.output(index);
  return text.ends_with('\n') ? text : text + "\n";
}

std::string transcript_of_ending(const Trace& trace, const Run& run) {
  return "> " + format_step(trace, trace.steps.at(run.steps.size())) + ": " +
         run.ending.description + "\n";
}

std::string transcript(const Trace& trace, const Run& run) {
  std::string text;
  for (std::size_t i = 0; i < run.steps.size(); ++i) text += transcript_of_step(trace, run, i);
  return run.ending.is_complete() ? text : text + transcript_of_ending(trace, run);
}

std::string expected_transcript(const Trace& trace, const Rules& rules) {
  const Trace settled = prefix(trace, settled_steps(trace, rules.model));
  const std::string text = transcript(settled, *ideal_run(settled, rules.model, rules.info));
  return settled.steps.size() == trace.steps.size()
             ? text
             : text + std::string(kRestIsOpen) + " from here, more than one transcript is right\n";
}

}  // namespace buddylab
