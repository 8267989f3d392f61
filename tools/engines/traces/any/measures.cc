#include "tools/engines/traces/any/measures.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_set>
#include <utility>
#include <variant>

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
// is the size of a heap that grows, how far into a region the blocks have reached, or the pages
// that they have covered in a heap of the allocator's own.
std::vector<double> utilisation_after_each_step(const Trace& trace, const Run& run,
                                                wire::HeapSource heap, std::uint64_t variables) {
  const std::vector<std::uint64_t> live = live_bytes_after_each_step(trace);
  const std::vector<std::uint64_t> covered =
      heap == wire::HeapSource::kOwn ? memory_covered(trace, run) : std::vector<std::uint64_t>();
  std::vector<double> shares;
  std::uint64_t peak = 0;
  std::uint64_t used = 1;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const Observation& seen = run.steps[i];
    const std::uint64_t end = seen.returned == kNullAddress || trace.steps[i].size == 0
                                  ? 0
                                  : seen.returned + trace.steps[i].size;
    peak = std::max(peak, live[i]);
    used = std::max(used, heap == wire::HeapSource::kRegion ? end
                          : heap == wire::HeapSource::kSbrk ? seen.heap_size
                                                            : covered[i]);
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
      plot.curves.push_back(
          curve_of(model, utilisation_after_each_step(trace, *run, wire::HeapSource::kRegion, 0)));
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

// How far outside the heap a workload writes. The search for that is slow, and what it finds is a
// fault, so it has a run of its own. If a call of that run does not go right, returns the outcome.
std::variant<std::uint64_t, Outcome> spill_of(const Program& program, const Trace& trace,
                                              const Rules& rules) {
  const Trace searching = with_last_info(without(trace, Op::kInfo));
  const JudgedRun judged = run_and_judge(program, searching, rules, {.measures_spill = true});
  const std::vector<Observation>& steps = judged.run.steps;
  if (steps.size() == searching.steps.size() &&
      (!judged.fault || judged.fault->step + 1 == steps.size()))
    return steps.back().spill;
  if (!judged.fault) return Outcome::out_of_time();
  Outcome outcome =
      Outcome::failed({"The workload did not go right when it was run again.", cause("unsteady")});
  outcome.doubt = "A workload went right once but not twice, and earns no marks for utilisation.";
  return outcome;
}

// `run` is the outcome of the workload.
Outcome measure_utilisation(const Grading& grading, const std::string& workload, const Rules& rules,
                            const Outcome& run) {
  const Program& program = grading.program;
  if (!run.has_passed()) return run;
  const auto spill = spill_of(program, record_of(run)->traces[0], rules);
  if (const auto* const failed = std::get_if<Outcome>(&spill)) return *failed;
  const Thresholds& thresholds = grading.course.rubric.thresholds.at("utilisation");
  std::optional<Plot> plot;
  Outcome outcome = measure(grading, {{"utilisation (%)"}, thresholds}, run, [&] {
    const TraceRecord& record = *record_of(run);
    const wire::HeapSource heap = program.interface().adapter->heap;
    // A heap of the allocator's own may be one of its variables.
    const std::uint64_t variables = heap == wire::HeapSource::kOwn ? 0 : program.writable_bytes();
    const std::vector<double> shares = utilisation_after_each_step(
        record.traces[0], record.last.run, heap, variables + std::get<std::uint64_t>(spill));
    if (workload == "workloads/mixed") plot = plot_of(workload, record.traces[0], shares);
    return reading(
        shares.back(), fmt::format("Utilisation on {} is {:.0f}%.", workload, 100 * shares.back()),
        cause("utilisation",
              fmt::format("A workload earns its full share at {:.0f}%, and nothing at {:.0f}%. "
                          "Headers, rounding, holes, variables and whatever is written outside the "
                          "heap all count as waste.",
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

// To be quick is easy if memory may be wasted. So where a workload's utilisation earns nothing, its
// speed counts only in proportion to that utilisation.
Outcome beside_utilisation(const Grading& grading, const CheckRun* utilisation, Outcome speed) {
  if (utilisation == nullptr || !speed.has_passed()) return speed;
  const double least = 100 * grading.course.rubric.thresholds.at("utilisation").none_at;
  const double reached = utilisation->outcome.figure.value_or(Measure()).value;
  if (reached >= least || speed.credit == 0) return speed;
  speed.credit = std::round(1000 * speed.credit * reached / least) / 1000;
  speed.observed +=
      fmt::format(" That counts for less, since utilisation is under {:.0f}%.", least);
  speed.failure = nullptr;
  speed.because_of = {utilisation->name};
  return speed;
}

}  // namespace

std::vector<std::uint64_t> memory_covered(const Trace& trace, const Run& run) {
  constexpr std::uint64_t kPage = 4096;
  std::unordered_set<std::uint64_t> pages;
  std::vector<std::uint64_t> covered;
  covered.reserve(run.steps.size());
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const auto start = static_cast<std::uint64_t>(run.steps[i].returned);
    const std::uint64_t size = run.steps[i].returned == kNullAddress ? 0 : trace.steps[i].size;
    for (std::uint64_t page = start / kPage; size > 0 && page * kPage < start + size; ++page)
      pages.insert(page);
    covered.push_back(pages.size() * kPage);
  }
  return covered;
}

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
        grading, workload, explainer_of(grading, rules).rules(),
        known != nullptr ? known->outcome
                         : run_traces(explainer_of(grading, rules), {trace_for(grading)}));
  };
  const auto speed = [=](const Grading& grading) {
    return beside_utilisation(
        grading, grading.find("utilisation/" + name),
        measure_speed(grading, workload, explainer_of(grading, rules), trace_for(grading)));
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
           .after = {"utilisation/" + name},
           .needs = workload,
           .follows = workload}};
}

}  // namespace buddylab
