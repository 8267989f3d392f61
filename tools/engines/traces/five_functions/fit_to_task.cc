#include "tools/engines/traces/five_functions/fit_to_task.h"

#include <fmt/core.h>
#include <algorithm>
#include <cctype>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "golden/transcript/goldens.h"
#include "golden/transcript/transcript.h"
#include "support/files/paths.h"

namespace buddylab {
namespace {

bool is_digit(unsigned char letter) { return std::isdigit(letter) != 0; }

// Which calls succeed and which blocks are live, whatever their sizes.
std::string course_of_events(const Trace& trace, ModelFactory model) {
  std::string text = transcript(trace, *ideal_run(trace, model));
  std::erase_if(text, is_digit);
  return text;
}

// Changes each request by as much as the header has changed, so that it gets the same block.
Trace with_same_blocks(Trace trace, const Model& usual, const Model& own) {
  for (Step& step : trace.steps) {
    if (step.op == Op::kLimit || step.size == 0 || step.size > 1U << 30) continue;
    step.size =
        std::max(step.size + usual.header_bytes(), own.header_bytes() + 1) - own.header_bytes();
  }
  return trace;
}

enum class Fit { kSameEvents, kOtherEvents, kUnusable };

Fit fit_trace(Trace& trace, ModelFactory usual, ModelFactory model) {
  const Step& init = trace.init();
  const std::unique_ptr<Model> own = model(init.initial_size, init.min_size);
  if (!own) return Fit::kUnusable;
  std::vector<Trace> choices = {
      with_same_blocks(trace, *usual(init.initial_size, init.min_size), *own), trace};
  std::erase_if(choices, [&](const Trace& choice) {
    return first_edge_call(choice, model) < first_edge_call(trace, usual);
  });
  if (choices.empty()) return Fit::kUnusable;
  const auto same =
      std::ranges::find(choices, course_of_events(trace, usual),
                        [&](const Trace& choice) { return course_of_events(choice, model); });
  trace = same != choices.end() ? *same : choices[0];
  return same != choices.end() ? Fit::kSameEvents : Fit::kOtherEvents;
}

}  // namespace

std::vector<Case> fit_to_task(std::vector<Case> cases, const std::vector<Case>& built_in,
                              const Rules& usual, ModelFactory model) {
  const bool has_other_sizes =
      model.conventions.used_header != usual.model.conventions.used_header ||
      model.conventions.free_header != usual.model.conventions.free_header;
  std::vector<Case> kept;
  std::map<std::string, int> renamed_in_group;
  for (Case& test : cases) {
    if (test.expected && agrees_with_rules(test, usual)) test.expected.reset();
    Trace& trace = test.trace;
    const auto original = std::ranges::find(built_in, test.name, &Case::name);
    if (!test.expected && original != built_in.end() &&
        format_trace(original->trace) == format_trace(trace)) {
      const Fit fit = fit_trace(trace, usual.model, model);
      if (fit == Fit::kUnusable) continue;
      const bool is_changed =
          fit == Fit::kOtherEvents || settled_steps(trace, model) < trace.steps.size();
      if (is_changed || (has_other_sizes && std::ranges::any_of(trace.description, is_digit)))
        trace.description = "These calls follow the rules of the task.";
      // The name of a trace of edge calls says which call it makes, and that stays true.
      if (const std::string group = folder_of(test.name);
          is_changed && first_edge_call(trace, model) == trace.steps.size())
        test.name = fmt::format("{}/by-the-task-{}", group, ++renamed_in_group[group]);
    }
    kept.push_back(std::move(test));
  }
  return kept;
}

}  // namespace buddylab
