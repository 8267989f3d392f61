#include "tools/assignments/fit/fit.h"

#include "golden/trace/builder.h"
#include "golden/trace/random.h"
#include "tools/assignments/fit/causes.h"
#include "tools/engines/data/data.h"
#include "tools/engines/traces/explain/diagnoses.h"
#include "tools/engines/traces/explain/evidence.h"
#include "tools/engines/traces/five_functions/sweeps.h"
#include "tools/engines/traces/five_functions/task.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"

namespace buddylab {
namespace {

// Alignments are from 1 to 64, and each arena has room for several blocks.
constexpr RandomKind::Range kAlignments = {3, 6};
constexpr RandomKind kFitKinds[] = {
    {.name = "mallocs",
     .description = "Random mallocs.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .steps = 40,
     .frees = 0},
    {.name = "frees",
     .description = "Random mallocs and frees.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 42,
     .largest_request_shift = 3},
    {.name = "reallocs",
     .description = "Random mallocs, frees and reallocs.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 22,
     .reallocs = 40,
     .largest_request_shift = 3},
    {.name = "crowded",
     .description = "Random calls in a small arena, where many must fail.",
     .min_size = kAlignments,
     .depth = {4, 5},
     .frees = 20,
     .reallocs = 40,
     .largest_request_shift = 1},
    {.name = "bad-frees",
     .description = "Random calls, with frees that must be refused.",
     .min_size = kAlignments,
     .depth = {6, 9},
     .frees = 25,
     .bad_frees = 25},
    {.name = "refusals",
     .description = "Random calls, with sbrk refusing at random points.",
     .min_size = kAlignments,
     .depth = {10, 11},
     .steps = 60,
     .frees = 25,
     .reallocs = 15,
     .limits = 15,
     .largest_request_shift = 8},
    {.name = "small-alignments",
     .description = "Random calls at alignments of 1, 2 and 4.",
     .min_size = {0, 2},
     .depth = {8, 10},
     .largest_request_shift = 3},
    {.name = "many-blocks",
     .description = "Random calls with some thousand live blocks and hundreds of holes.",
     .min_size = {3, 4},
     .depth = {13, 13},
     .steps = 3000,
     .frees = 30,
     .largest_request_shift = 9},
};

constexpr SweepSettings::Arena kSweptFitArenas[] = {
    {{8, 3}},  {{7, 0}, "random/small-alignments"},
    {{5, 3}},              // Room for one block only.
    {{9, 6}},  {{12, 3}},  // Offsets of over 8 bits.
    {{18, 4}},             // And of over 16.
};
constexpr Geometry kSmallestFitArenas[] = {{6, 3}, {7, 4}, {8, 5}};

template <FitPolicy policy>
constexpr TraceAssignment::Family kFamily{
    .model = {make_fit_model<policy>},
    .random_kinds = kFitKinds,
    .sweeps = {kSweptFitArenas, kSmallestFitArenas, "size-overflow"},
    .placement = [](const Evidence& evidence, const Experiment& passes) {
      return diagnose_fit(policy, evidence, passes);
    }};

// In the order of FitPolicy.
constexpr TraceAssignment::Family kFamilies[] = {
    kFamily<FitPolicy::kFirst>, kFamily<FitPolicy::kNext>, kFamily<FitPolicy::kBest>,
    kFamily<FitPolicy::kWorst>};

}  // namespace

std::shared_ptr<const Assignment> make_fit_assignment(FitPolicy policy, const std::string& folder,
                                                      const Rubric& own) {
  const FiveFunctionTask task = read_five_function_task(own, true);
  return std::make_shared<TraceAssignment>(read_assignment_data(folder, "fit", task_values(task)),
                                           kFamilies[static_cast<int>(policy)], task);
}

}  // namespace buddylab
