#include "golden/replay/ending.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/driver_files.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/submission/build/program.h"
#include "tools/submission/interface.h"
#include "tools/submission/run/driver_session.h"
#include "tools/submission/run/plain_bytes.h"

namespace buddylab::storm {
namespace {

// A call runs many times slower while a StoreWatch steps through its stores, or in the
// instrumented build, so its time limit is multiplied by this.
constexpr double kWatchedSlowdown = 10;

}  // namespace

const Interface& rover_interface() {
  static const Interface interface{
      .entry = "allocator",
      .functions = {"mm_init", "mm_malloc", "mm_read", "mm_write", "mm_free"},
      .optional_functions = {"mm_realloc", "mm_heap_stats", "mm_attach"},
      .headers = {{"allocator.h", storm_driver_files().at("allocator.h")}},
      .driver = storm_driver_files().at("driver.o"),
      .roles = {"mm_init", "mm_malloc", "mm_free", "mm_realloc"}};
  return interface;
}

std::string request_of(const Script& script) {
  std::string request;
  for (const ScriptLine& step : script.steps) request += bytes_of(step.action);
  return request;
}

ProfiledScript run_confined(const Program& program, const Script& script,
                            const wire::ProbeSettings& probe, bool counts_instructions) {
  ScriptJudge judge(script);
  DriverSession session{.counts_instructions = counts_instructions, .probe = probe};
  session.request = request_of(script);
  std::vector<Answer> answers;
  session.take = [&](std::string_view record, std::string_view printed) -> std::optional<double> {
    const std::span reply(reinterpret_cast<const std::uint8_t*>(record.data()), record.size());
    if (probe.enabled != 0)
      answers.push_back(from_bytes<Answer>(record.substr(0, sizeof(Answer))).value_or(Answer()));
    if (!judge.take(reply, !printed.empty())) return std::nullopt;
    const bool is_watched = script.steps[judge.next() - 1].action.kind == ActionKind::kWatch;
    return is_watched || probe.enabled != 0 || counts_instructions ? kWatchedSlowdown : 1;
  };
  DriverExit driver_exit = run_driver(program, session);
  const bool is_cut_short = !judge.is_done() && driver_exit.ending.kind == Ending::Kind::kCutShort;
  if (!judge.is_done() && !is_cut_short) judge.stopped(driver_exit.ending);
  ScriptResult result = judge.result();
  if (is_cut_short) result.ending = driver_exit.ending;
  return {std::move(result), std::move(driver_exit.profiles), std::move(driver_exit.instructions),
          std::move(answers)};
}

ScriptRunner confined(const Program& program) {
  return [&program](const Script& script) { return run_confined(program, script, {}).result; };
}

}  // namespace buddylab::storm
