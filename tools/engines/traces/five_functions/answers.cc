#include "tools/engines/traces/five_functions/answers.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/replay/run.h"
#include "golden/trace/step.h"
#include "golden/transcript/diff.h"
#include "golden/transcript/transcript.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

constexpr std::string_view kEnd = "> end";
const std::string kRefusal = " (sbrk refused)";
// Each such call doubles the number of transcripts. After later ones, the runner compares nothing.
constexpr std::size_t kMostRefusableCalls = 6;

std::vector<std::size_t> calls_under_limit(const Trace& trace) {
  std::vector<std::size_t> calls;
  bool is_limited = false;
  for (std::size_t i = 0; i < trace.steps.size() && calls.size() < kMostRefusableCalls; ++i) {
    const Step& step = trace.steps[i];
    if (step.op == Op::kLimit) {
      is_limited = step.size != kLimitOff;
    } else if (is_limited && (step.op == Op::kFree || step.size > 0)) {
      calls.push_back(i);
    }
  }
  return calls;
}

std::string answer_for(const Trace& trace, const std::vector<std::size_t>& refused,
                       const Rules& rules) {
  // A call that is given a bad pointer fails and changes nothing, just as a refused one does.
  Trace played = trace;
  for (const std::size_t i : refused) {
    Step& step = played.steps[i];
    step = {.op = step.op == Op::kFree ? Op::kFree : Op::kRealloc,
            .result = step.result,
            .pointer = kOutside,
            .size = 1};
  }
  const Run run = *ideal_run(played, rules.model, rules.info);
  const std::size_t settled = settled_steps(played, rules.model);
  // Where a realloc has a choice, its success may be settled although its place is not.
  const bool ends_in_choice = played.steps[settled - 1].op == Op::kRealloc &&
                              rules.model.conventions.realloc != Conventions::Realloc::kAsIfFreed;
  const std::size_t compared = settled - (ends_in_choice ? 1 : 0);
  std::vector<Address> live;  // In order.
  std::string text;
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    const Step& step = played.steps[i];
    const Observation& seen = run.steps[i];
    if (i == compared) text += std::string(kRestIsOpen) + "\n";
    text += i < compared ? transcript_of_step(trace, run, i)
                         : "> " + format_step(trace, trace.steps[i]) + "\n";
    text.pop_back();
    if (std::ranges::count(refused, i) > 0) text += i < compared ? kRefusal : ":" + kRefusal;
    if (step.op == Op::kFree || seen.returned != kNullAddress || step.size == 0)
      std::erase(live, seen.passed);
    if (seen.returned != kNullAddress) {
      const auto place = live.insert(std::ranges::lower_bound(live, seen.returned), seen.returned);
      if (i < compared) text += fmt::format(" (live blocks below it: {})", place - live.begin());
    }
    text += "\n";
  }
  return text + std::string(kEnd) + "\n";
}

}  // namespace

std::string format_answers(const std::vector<const Trace*>& traces, const Rules& rules) {
  std::string text =
      "# The course's traces with their answers, for run.sh and buddylab. Leave it as it is.\n";
  for (const Trace* const trace : traces) {
    const std::vector<std::size_t> calls = calls_under_limit(*trace);
    for (unsigned choice = 0; choice < 1U << calls.size(); ++choice) {
      std::vector<std::size_t> refused;
      for (std::size_t i = 0; i < calls.size(); ++i) {
        if ((choice >> i & 1) != 0) refused.push_back(calls[i]);
      }
      text += answer_for(*trace, refused, rules);
    }
  }
  return text;
}

std::vector<Trace> traces_in_answers(std::string_view text, const std::string& source) {
  const std::string decoded = decode_text(text);
  std::vector<Trace> traces;
  std::string steps;
  for (const std::string_view line : split_lines(decoded)) {
    if (line == kEnd) {
      traces.push_back(parse_trace(std::exchange(steps, ""), source));
    } else if (line.starts_with("> ") && !line.starts_with(kRestIsOpen)) {
      steps += std::string(line.substr(2, line.find(':') - 2)) + "\n";
    }
  }
  return traces;
}

}  // namespace buddylab
