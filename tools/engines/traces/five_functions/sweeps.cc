#include "tools/engines/traces/five_functions/sweeps.h"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "golden/trace/call_matrix.h"
#include "golden/trace/edit.h"
#include "golden/trace/every_state.h"
#include "golden/trace/step.h"
#include "support/rng.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

enum SweepIndex : std::uint8_t {
  kEveryState,
  kEveryRealloc,
  kEveryGeometry,
  kEveryBadFree,
  kEveryBadRealloc,
  kEveryEdgeSize
};

struct MatrixRow {
  CallKind kind;
  SweepIndex sweep;
  std::string needs;
  std::string also_needs;  // For a row that crosses two kinds of edge call.
};

std::vector<MatrixRow> matrix_rows(const SweepSettings& settings) {
  const std::string huge(settings.huge_size_trace);
  return {{CallKind::kMalloc, kEveryGeometry, "random/mallocs"},
          {CallKind::kFree, kEveryGeometry, "random/frees"},
          {CallKind::kRealloc, kEveryGeometry, "random/reallocs"},
          {CallKind::kFreeNull, kEveryBadFree, "free/null"},
          {CallKind::kFreeStale, kEveryBadFree, "random/bad-frees"},
          {CallKind::kFreeInterior, kEveryBadFree, "random/bad-frees"},
          {CallKind::kFreeOutside, kEveryBadFree, "random/bad-frees"},
          {CallKind::kReallocBadPointer, kEveryBadRealloc, "realloc/pointer-not-live"},
          {CallKind::kReallocBadPointerZero, kEveryBadRealloc, "realloc/pointer-not-live",
           "realloc/zero-is-free"},
          {CallKind::kReallocBadPointerHuge, kEveryBadRealloc, "realloc/pointer-not-live",
           "realloc/" + huge},
          {CallKind::kMallocZero, kEveryEdgeSize, "malloc/size-zero"},
          {CallKind::kMallocHuge, kEveryEdgeSize, "malloc/" + huge},
          {CallKind::kReallocNull, kEveryEdgeSize, "realloc/null-is-malloc"},
          {CallKind::kReallocZero, kEveryEdgeSize, "realloc/zero-is-free"},
          {CallKind::kReallocHuge, kEveryEdgeSize, "realloc/" + huge}};
}

}  // namespace

std::vector<CheckSpec> sweep_checks() {
  const auto check = [](const std::string& name, std::string description) {
    return CheckSpec{
        .name = "random/" + name, .group = "random", .description = std::move(description)};
  };
  // In the order of SweepIndex.
  return {
      check("every-state", "Every malloc and free, in every state of the smallest arenas."),
      check("every-realloc", "Every realloc, in every state of the smallest arenas."),
      check("every-geometry", "Valid calls at the edges of what fits, in arenas of every shape."),
      check("every-bad-free",
            "Every kind of pointer that free must refuse, in arenas of every shape."),
      check("every-bad-realloc",
            "Every kind of pointer that realloc must refuse, in arenas of every shape."),
      check("every-edge-size",
            "Size 0, huge sizes and realloc of NULL, in arenas of every shape.")};
}

std::vector<Trace> traces_of_sweep(const Sweep& sweep, const Grading& grading) {
  const auto is_marked = [&](const std::string& name) {
    const CheckRun* const other = grading.find(name);
    return other != nullptr && grading.course.rubric.gives_weight_to(*other->spec);
  };
  const auto has_passed = [&](const std::string& name) {
    return grading.find(name)->outcome.has_passed();
  };
  std::vector<Trace> traces;
  for (const bool is_new : {true, false}) {
    for (const Sweep::Section& section : sweep.sections) {
      if (std::ranges::all_of(section.needs, is_marked) &&
          std::ranges::all_of(section.needs, has_passed) == is_new)
        traces.insert(traces.end(), section.traces.begin(), section.traces.end());
    }
  }
  return traces;
}

std::vector<Sweep> make_sweeps(ModelFactory model, const SweepSettings& settings) {
  std::vector<Sweep> sweeps(sweep_checks().size());
  // Large headers may leave a small arena no room for any request.
  const auto has_room = [&](Geometry geometry) {
    const std::unique_ptr<Model> empty = model(geometry.initial_size, geometry.min_size);
    return empty && empty->allocate(1);
  };
  for (const Geometry geometry : settings.smallest) {
    if (!has_room(geometry)) continue;
    sweeps[kEveryState].sections.push_back(
        {{"random/frees"}, every_state(model, geometry, StateCalls::kMallocAndFree)});
    sweeps[kEveryRealloc].sections.push_back(
        {{"random/reallocs"}, every_state(model, geometry, StateCalls::kRealloc)});
  }
  for (const SweepSettings::Arena& arena : settings.arenas) {
    if (!has_room(arena.geometry)) continue;
    for (const MatrixRow& row : matrix_rows(settings)) {
      Sweep::Section section{{row.needs}, call_matrix(model, arena.geometry, row.kind)};
      if (!row.also_needs.empty()) section.needs.push_back(row.also_needs);
      if (!arena.needs.empty()) section.needs.emplace_back(arena.needs);
      sweeps[row.sweep].sections.push_back(std::move(section));
    }
  }
  return sweeps;
}

std::vector<Trace> make_samples(ModelFactory model, const SweepSettings& settings,
                                std::span<const RandomKind> kinds) {
  constexpr unsigned kSteps = 16;
  constexpr int kOfEachKind = 6;
  std::vector<Trace> samples;
  const auto add = [&](const Trace& trace) {
    samples.push_back(with_every_info(without(trace, Op::kInfo)));
  };
  for (const MatrixRow& row : matrix_rows(settings)) {
    if (row.also_needs.empty())
      std::ranges::for_each(call_matrix(model, settings.arenas[0].geometry, row.kind), add);
  }
  Rng rng(0, "samples");
  for (RandomKind kind : kinds) {
    if (kind.is_long()) continue;
    kind.steps = kSteps;
    // A shallow arena keeps the calls short, even in an allocator that scans all of it.
    if (kind.limits == 0)
      kind.depth = {std::min(kind.depth.least, 5U), std::min(kind.depth.most, 6U)};
    for (int i = 0; i < kOfEachKind; ++i) add(random_trace(kind, model, rng));
  }
  // Mixed, so that a submission that keeps crashing on one kind still gets to the others.
  rng.shuffle(samples);
  return samples;
}

}  // namespace buddylab
