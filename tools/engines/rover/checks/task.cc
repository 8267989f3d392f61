#include "tools/engines/rover/checks/task.h"

#include <algorithm>
#include <cstddef>
#include <utility>

#include "support/rng.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/grader/rubric/toml_reader.h"

namespace buddylab::storm::rover {
namespace {

// A write that ends where the block does, but starts later, may be taken or refused in either case.
void refuse_short_writes(Script& script, Expect expect) {
  bool has_been_tried = false;
  for (ScriptLine& step : script.steps) {
    const Action& action = step.action;
    const bool is_short =
        action.kind == ActionKind::kWrite && action.size < script.size_of(action.slot);
    if (is_short)
      step.expect =
          action.offset + action.size < script.size_of(action.slot) ? expect : Expect::kEither;
    // An allocator may take a short write for a brownout, and refuse the block from then on.
    if (has_been_tried && action.kind == ActionKind::kRead) step.expect = Expect::kEither;
    has_been_tried |= is_short;
  }
}

void cut_long_reads(Script& script, Expect expect) {
  for (ScriptLine& step : script.steps) {
    if (step.action.kind != ActionKind::kRead || step.expect != Expect::kFailure) continue;
    step.expect =
        step.action.offset < script.size_of(step.action.slot) ? expect : Expect::kCutOrFailure;
  }
}

}  // namespace

RoverTask read_rover_task(const Rubric& own) {
  RoverTask task;
  read_task(own, [&](TableReader& table) {
    table.choice<RoverTask::ShortWrites>("short_writes", task.short_writes,
                                         {"required", "refused", "either"});
    table.choice<RoverTask::LongReads>("long_reads", task.long_reads, {"refused", "cut", "either"});
    table.choice<bool>("realloc", task.realloc_is_extra, {"required", "extra"});
    table.choice<bool>("stats", task.stats_are_extra, {"required", "extra"});
  });
  return task;
}

TemplateData RoverTask::values() const {
  return {{"short_writes_required", short_writes == ShortWrites::kRequired},
          {"short_writes_refused", short_writes == ShortWrites::kRefused},
          {"short_writes_either", short_writes == ShortWrites::kEither},
          {"long_reads_refused", long_reads == LongReads::kRefused},
          {"long_reads_cut", long_reads == LongReads::kCut},
          {"long_reads_either", long_reads == LongReads::kEither},
          {"realloc_is_extra", realloc_is_extra},
          {"stats_are_extra", stats_are_extra}};
}

std::vector<std::string> RoverTask::checks_of_extras() const {
  std::vector<std::string> names;
  for (const ScriptedCheck& check : scripted_checks()) {
    if ((realloc_is_extra && check.name.find("realloc") != std::string::npos) ||
        (stats_are_extra && check.name == "contract/stats"))
      names.push_back(check.name);
  }
  return names;
}

ScriptedCheck RoverTask::apply_to(ScriptedCheck check) const {
  const auto change = [&](auto edit) {
    check.script = [usual = std::move(check.script), edit](Rng& rng, std::size_t round) {
      Script script = usual(rng, round);
      edit(script);
      return script;
    };
  };
  if (check.name == "contract/partial-write" && short_writes != ShortWrites::kRequired) {
    const bool must_refuse = short_writes == ShortWrites::kRefused;
    check.description = must_refuse
                            ? "A write that stops short of the end of its block is refused."
                            : "A write of part of a block is refused, or else keeps the rest.";
    change([=](Script& script) {
      refuse_short_writes(script, must_refuse ? Expect::kFailure : Expect::kEither);
    });
  }
  if (check.name == "contract/read-bounds" && long_reads != LongReads::kRefused) {
    const bool must_cut = long_reads == LongReads::kCut;
    check.description =
        must_cut ? "A read that goes past the size asked for stops there."
                 : "A read that goes past the size asked for is refused, or stops there.";
    change([=](Script& script) {
      cut_long_reads(script, must_cut ? Expect::kCutAtTheEnd : Expect::kCutOrFailure);
    });
  }
  // A mistake in an extra must cost nothing in a check that is about something else.
  if (std::ranges::count(checks_of_extras(), check.name) > 0 ||
      (!realloc_is_extra && !stats_are_extra))
    return check;
  change([*this](Script& script) {
    std::erase_if(script.steps, [&](const ScriptLine& step) {
      return (realloc_is_extra && step.action.kind == ActionKind::kRealloc) ||
             (stats_are_extra && step.action.kind == ActionKind::kStats);
    });
  });
  return check;
}

}  // namespace buddylab::storm::rover
