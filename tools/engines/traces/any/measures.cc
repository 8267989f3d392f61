#include "tools/engines/traces/any/measures.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/driver/wire.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/engines/traces/runner.h"
#include "tools/engines/traces/trace_failure.h"
#include "tools/grader/course.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/measure.h"
#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric/rubric.h"
#include "tools/submission/build/program.h"

namespace buddylab {
namespace {

// After each step: the most that has been live so far, as a share of the memory used so far. That
// is the size of a heap that grows, or how far into a region the blocks have reached.
std::vector<double> utilisation_after_each_step(const Trace& trace, const Run& run, bool is_region,
                                                std::uint64_t variables) {
  const std::vector<std::uint64_t> live = live_bytes_after_each_step(trace);
  std::vector<double> shares;
  std::uint64_t peak = 0;
  std::uint64_t used = 1;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const Observation& seen = run.steps[i];
    const std::uint64_t end = seen.returned == kNullAddress || trace.steps[i].size == 0
                                  ? 0
                                  : seen.returned + trace.steps[i].size;
    peak = std::max(peak, live[i]);
    used = std::max(used, is_region ? end : seen.heap_size);
    shares.push_back(static_cast<double>(peak) / static_cast<double>(used + variables));
  }
  return shares;
}

Plot::Curve curve_of(std::string name, const std::vector<double>& shares) {
  constexpr std::size_t kPoints = 60;
  Plot::Curve curve{std::move(name)};
  for (std::size_t i = 1; i <= kPoints; ++i)
    curve.shares.push_back(std::round(1000 * shares[i * (shares.size() - 1) / kPoints]) / 1000);
  return curve;
}

Plot plot_of(const std::string& workload, Trace trace, const std::vector<double>& shares) {
  Plot plot{fmt::format("utilisation during {}; the rest is fragmentation", workload),
            {curve_of("yours", shares)}};

  trace.steps[0].initial_size = kLargestArena;
  trace.steps[0].min_size = 3;
  for (const char* const model : {"first-fit", "best-fit", "buddy"}) {
    if (const std::optional<Run> run = ideal_run(trace, find_model(model)))
      plot.curves.push_back(curve_of(model, utilisation_after_each_step(trace, *run, true, 0)));
  }
  return plot;
}

Reading reading(double value, std::string observed, Cause shortfall, const Program& program) {
  return {value,
          {.observed = std::move(observed),
           .cause = std::move(shortfall),
           .lines = line_of_function(program, program.interface().roles.malloc,
                                     "Blocks are chosen in this function.")}};
}

// `run` is the outcome of the workload.
Outcome measure_utilisation(const Grading& grading, const std::string& workload,
                            const Outcome& run) {
  const Program& program = grading.program;
  const Thresholds& thresholds = grading.course.rubric.thresholds.at("utilisation");
  std::optional<Plot> plot;
  Outcome outcome = measure(grading, {{"utilisation (%)"}, thresholds}, run, [&] {
    const TraceRecord& record = *record_of(run);
    const std::vector<double> shares = utilisation_after_each_step(
        record.traces[0], record.last.run,
        program.interface().adapter->heap == wire::HeapSource::kRegion, program.writable_bytes());
    if (workload == "workloads/mixed") plot = plot_of(workload, record.traces[0], shares);
    return reading(
        shares.back(), fmt::format("Utilisation on {} is {:.0f}%.", workload, 100 * shares.back()),
        cause("utilisation",
              fmt::format("A workload earns its full share at {:.0f}%, and nothing at {:.0f}%. "
                          "Headers, rounding, holes and variables all count as waste.",
                          100 * thresholds.full_at, 100 * thresholds.none_at)),
        program);
  });
  outcome.plot = std::move(plot);
  return outcome;
}

// Instructions are counted in a build of its own, so that run is judged afresh.
Outcome measure_speed(const Grading& grading, const std::string& workload, Explainer& explainer,
                      const Trace& trace) {
  const Thresholds& thresholds = grading.course.rubric.thresholds.at("speed");
  Outcome run = run_traces(explainer, {without(trace, Op::kInfo)},
                           {.time_scale = 10, .counts_instructions = true});
  if (auto* const failure = dynamic_cast<TraceFailure*>(run.failure.get())) {
    failure->settle_cause(cause("counted-build"));
    run.doubt =
        "A workload that goes right in the usual build goes wrong in the one that counts "
        "instructions, and earns no marks for speed.";
  }
  return measure(grading, {{"instructions per call", 0, true}, thresholds, true}, run, [&] {
    const ProfiledRun& counted_run = record_of(run)->last.run;
    const double count = static_cast<double>(counted_run.instructions) /
                         static_cast<double>(counted_run.steps.size() - 1);
    return reading(
        count, fmt::format("A call of {} takes {:.0f} instructions on average.", workload, count),
        cause("speed", fmt::format("A workload earns its full share at {:.0f}, and nothing at "
                                   "{:.0f}. Each doubling between them costs the same.",
                                   thresholds.full_at, thresholds.none_at)),
        grading.program);
  });
}

}  // namespace

std::vector<CheckSpec> workload_measures(const std::string& workload, const RulesOf& rules,
                                         const TracesOf& traces) {
  const std::string name =
      workload.substr(workload.starts_with("workloads/") ? workload.find('/') + 1 : 0);
  const auto trace_for = [=](const Grading& grading) {
    return traces(grading, explainer_of(grading, rules).rules()).at(0);
  };
  const auto utilisation = [=](const Grading& grading) {
    // A rubric may ask for the measure without the workload's own check.
    const CheckRun* const known = grading.find(workload);
    return measure_utilisation(
        grading, workload,
        known != nullptr ? known->outcome
                         : run_traces(explainer_of(grading, rules), {trace_for(grading)}));
  };
  const auto speed = [=](const Grading& grading) {
    return measure_speed(grading, workload, explainer_of(grading, rules), trace_for(grading));
  };
  return {{.name = "utilisation/" + name,
           .group = "utilisation",
           .description = "The most bytes that were live at once, as a share of the memory used.",
           .run = utilisation,
           .needs = workload,
           .follows = workload},
          {.name = "speed/" + name,
           .group = "speed",
           .description = "The instructions that a call takes, on average.",
           .run = speed,
           .needs = workload,
           .follows = workload}};
}

}  // namespace buddylab
