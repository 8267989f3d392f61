#include "tools/assignments/adapted/any/measures.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/judge.h"
#include "golden/model/model.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/parallel.h"

#include "tools/assignments/adapted/any/workloads.h"
#include "tools/grader/assignment.h"
#include "tools/grader/blame/lines.h"
#include "tools/grader/course.h"
#include "tools/grader/explain/causes.h"
#include "tools/grader/result.h"
#include "tools/grader/rubric.h"
#include "tools/grader/rule_checks.h"
#include "tools/grader/run/runner.h"
#include "tools/grader/trace_checks/trace_check.h"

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

Plot plot_of(const TraceCheck& workload, const std::vector<double>& shares) {
  Plot plot{fmt::format("utilisation during {}; the rest is fragmentation", workload.check->name),
            {curve_of("yours", shares)}};
  Trace trace = *workload.traces[0];
  trace.steps[0].initial_size = kLargestArena;
  trace.steps[0].min_size = 3;
  for (const char* const model : {"first-fit", "best-fit", "buddy"}) {
    if (const std::optional<Run> run = ideal_run(trace, find_model(model)))
      plot.curves.push_back(curve_of(model, utilisation_after_each_step(trace, *run, true, 0)));
  }
  return plot;
}

// Returns nullopt if the run took too long to finish, which takes many thousands for each call.
std::optional<double> instructions_per_call(const Program& program, const Trace& workload) {
  const Trace trace = without(workload, Op::kInfo);
  const ProfiledRun run =
      run_confined(program, trace, {.time_scale = 10, .counts_instructions = true});
  if (run.ending.kind == Ending::Kind::kCutShort || run.ending.kind == Ending::Kind::kTimedOut)
    return std::nullopt;
  if (!run.ending.is_complete())
    throw std::runtime_error("instructions cannot be counted: a call that had gone right " +
                             run.ending.description);
  return static_cast<double>(run.instructions) / static_cast<double>(trace.steps.size() - 1);
}

std::string check_name(std::string_view group, const Check& workload) {
  return fmt::format(
      "{}/{}", group,
      workload.name.substr(workload.name.starts_with("workloads/") ? workload.name.find('/') + 1
                                                                   : 0));
}

// `share` is how far the measure is from the threshold of no marks to that of full marks.
void award(Check& check, double share, const std::string& observed, const Cause& cause,
           const Program& program) {
  check.pass_by_degree(share, observed);
  if (check.credit == 1) return;
  cause.write_to(check);
  blame_function(check.lines, program, program.interface().roles.malloc,
                 "Blocks are chosen in this function.");
}

// These two return the figure, if there is one.
using Measurement = std::optional<double> (*)(const GradingContext&, const Rules&,
                                              const TraceCheck&, Check&, std::vector<Plot>&);

std::optional<double> measure_utilisation(const GradingContext& context, const Rules& rules,
                                          const TraceCheck& workload, Check& check,
                                          std::vector<Plot>& plots) {
  const Program& program = context.program;
  const Thresholds& thresholds = context.course.rubric.thresholds.at("utilisation");
  const Trace& trace = *workload.traces[0];
  const std::vector<double> shares = utilisation_after_each_step(
      trace, run_and_judge(program, trace, rules).run,
      program.interface().adapter->heap == wire::HeapSource::kRegion, program.writable_bytes());
  award(check, thresholds.share_of(shares.back()),
        fmt::format("Utilisation on {} is {:.0f}%.", workload.check->name, 100 * shares.back()),
        {"utilisation", "The heap is larger than it need be",
         fmt::format("A workload earns its full share at {:.0f}%, and nothing at {:.0f}%. Headers, "
                     "rounding, holes and variables all count as waste.",
                     100 * thresholds.full_at, 100 * thresholds.none_at)},
        program);
  if (workload.check->name == "workloads/mixed" && check.disclosure == Disclosure::kAll)
    plots.push_back(plot_of(workload, shares));
  return 100 * shares.back();
}

std::optional<double> measure_speed(const GradingContext& context, const Rules& /*rules*/,
                                    const TraceCheck& workload, Check& check,
                                    std::vector<Plot>& /*plots*/) {
  const Thresholds& thresholds = context.course.rubric.thresholds.at("speed");
  const std::optional<double> count = instructions_per_call(context.program, *workload.traces[0]);
  award(check, count ? thresholds.share_by_doublings(*count) : 0,
        fmt::format("A call of {} takes {} instructions on average.", workload.check->name,
                    count ? fmt::format("{:.0f}", *count) : "too many"),
        {"speed", "The calls take more instructions than they need",
         fmt::format("A workload earns its full share at {:.0f}, and nothing at {:.0f}. Each "
                     "doubling between them costs the same.",
                     thresholds.full_at, thresholds.none_at)},
        context.program);
  return count;
}

}  // namespace

std::vector<Check> measure_checks(const Check& workload) {
  return {{.name = check_name("utilisation", workload),
           .group = "utilisation",
           .description = "The most bytes that were live at once, as a share of the memory used.",
           .follows = workload.name},
          {.name = check_name("speed", workload),
           .group = "speed",
           .description = "The instructions that a call takes, on average.",
           .follows = workload.name}};
}

void judge_measures(const GradingContext& context, const Rules& rules,
                    const std::vector<TraceCheck>& trace_checks, Result& result) {
  const Check* const broken_rule = rule_that_hides_memory(result);
  const std::tuple<std::string_view, Measurement, Measure> groups[] = {
      {"utilisation", measure_utilisation, {"utilisation (%)"}},
      {"speed", measure_speed, {"instructions per call", 0, true}}};
  for (auto [group, measure, mean] : groups) {
    std::vector<std::pair<const TraceCheck*, Check*>> workloads;
    for (const TraceCheck& each : trace_checks) {
      Check* const check =
          each.check->group == "workloads" ? result.find(check_name(group, *each.check)) : nullptr;
      if (check != nullptr) workloads.emplace_back(&each, check);
    }
    std::vector<std::optional<double>> figures(workloads.size());
    parallel_for(workloads.size(), context.options.jobs, [&, measure = measure](std::size_t i) {
      const auto [workload, check] = workloads[i];
      const Check* const obstacle =
          workload->check->verdict == Verdict::kFail ? workload->check : broken_rule;
      if (!workload->check->counted) {
        check->leave_out("");
      } else if (obstacle != nullptr) {
        check->observed = "It cannot be measured until " + obstacle->name + " passes.";
        check->share_cause_of(*obstacle);
      } else {
        figures[i] = measure(context, rules, *workload, *check, result.plots);
      }
    });
    if (figures.empty() || !std::ranges::all_of(figures, [](const std::optional<double>& each) {
          return each.has_value();
        }))
      continue;
    for (const std::optional<double>& figure : figures)
      mean.value += *figure / static_cast<double>(figures.size());
    mean.value = std::round(10 * mean.value) / 10;
    result.measures.push_back(mean);
  }
}

}  // namespace buddylab
