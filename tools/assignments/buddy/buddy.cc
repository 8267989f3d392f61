#include "tools/assignments/buddy/buddy.h"

#include "golden/model/buddy_model.h"
#include "golden/trace/builder.h"
#include "golden/trace/random.h"
#include "tools/assignments/buddy/causes.h"
#include "tools/engines/data/data.h"
#include "tools/engines/traces/five_functions/sweeps.h"
#include "tools/engines/traces/five_functions/task.h"
#include "tools/engines/traces/five_functions/trace_assignment.h"

namespace buddylab {
namespace {

constexpr RandomKind kRandomKinds[] = {
    {.name = "mallocs", .description = "Random mallocs.", .steps = 40, .frees = 0},
    {.name = "frees", .description = "Random mallocs and frees."},
    {.name = "reallocs",
     .description = "Random mallocs, frees and reallocs.",
     .frees = 22,
     .reallocs = 40},
    {.name = "crowded",
     .description = "Random calls in a small arena, where many must fail.",
     .depth = {2, 5},
     .frees = 20,
     .reallocs = 40,
     .largest_request_shift = 0},
    {.name = "bad-frees",
     .description = "Random calls, with frees that must be refused.",
     .frees = 25,
     .bad_frees = 25},
    {.name = "refusals",
     .description = "Random calls, with sbrk refusing at random points.",
     .depth = {10, 11},
     .steps = 60,
     .frees = 25,
     .reallocs = 15,
     .limits = 15,
     .largest_request_shift = 8},
    {.name = "min-size-zero",
     .description = "Random calls when min_size is 0.",
     .min_size = {0, 0}},
    {.name = "one-block",
     .description = "Random calls in an arena that cannot be split.",
     .min_size = {5, 12},
     .depth = {0, 0},
     .steps = 20,
     .largest_request_shift = 0},
    {.name = "deep",
     .description = "Random calls with long chains of splits.",
     .depth = {9, 11},
     .steps = 50,
     .frees = 45},
    {.name = "many-blocks",
     .description = "Random calls with some two thousand live blocks.",
     .min_size = {3, 5},
     .depth = {12, 12},
     .steps = 3000,
     .frees = 15,
     .reallocs = 5,
     .largest_request_shift = 11},
};

constexpr SweepSettings::Arena kSweptArenas[] = {
    {{7, 4}},
    {{5, 4}},
    {{3, 0}, "random/min-size-zero"},
    {{8, 8}, "random/one-block"},
    {{0, 0}, "malloc/min-size-zero"},
    {{13, 4}, "random/deep"},  // Offsets of over 8 bits, counted in smallest blocks.
    {{17, 10}},                // Offsets of over 16 bits, counted in bytes.
    {{18, 1}, "malloc/long-chain-of-splits"},  // And counted in smallest blocks.
};
constexpr Geometry kSmallestArenas[] = {{6, 4}, {7, 4}};

}  // namespace

std::shared_ptr<const Assignment> make_buddy_assignment(const Rubric& own) {
  const FiveFunctionTask task = read_five_function_task(own, false);
  return std::make_shared<TraceAssignment>(
      read_assignment_data("buddy", "", task_values(task)),
      TraceAssignment::Family{.model = {make_buddy_model},
                              .random_kinds = kRandomKinds,
                              .sweeps = {kSweptArenas, kSmallestArenas, "over-two-to-the-31"},
                              .placement = diagnose_buddy,
                              .geometry = diagnose_buddy_geometry},
      task);
}

}  // namespace buddylab
