#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "golden/model/model.h"
#include "golden/trace/builder.h"
#include "golden/trace/random.h"
#include "golden/trace/trace.h"
#include "tools/grader/check_spec.h"

namespace buddylab {

// The arenas in which an assignment is swept.
struct SweepSettings {
  struct Arena {
    Geometry geometry;
    std::string_view needs;  // See Sweep::Section. It is empty for an ordinary arena.
  };
  std::span<const Arena> arenas;       // For call_matrix(). The first is an ordinary one.
  std::span<const Geometry> smallest;  // For every_state().
  // What the suite's malloc/ and realloc/ traces of huge sizes are called.
  std::string_view huge_size_trace;
};

// A check whose traces are not chosen, but cover a range of cases by construction.
struct Sweep {
  struct Section {
    // The checks that ask for the same behaviour. The section is run only if the course has them
    // all, so a sweep never demands what a course has switched off.
    std::vector<std::string> needs;
    std::vector<Trace> traces;
  };
  std::vector<Section> sections;
};

// The sweeps' checks. They belong to the `random` group, with the other generated traces.
// None has its `run` yet.
std::vector<CheckSpec> sweep_checks();

// The traces of a sweep that this course asks for. A check stops at its first failure. So the
// sections whose own checks have failed already go last, and a fault that nothing else has shown is
// not hidden behind a known one.
std::vector<Trace> traces_of_sweep(const Sweep& sweep, const Grading& grading);

// In the order of their checks.

std::vector<Sweep> make_sweeps(ModelFactory model, const SweepSettings& settings);

// Short traces of every kind of call, with an info after each step. They are the same for every
// course, so they tell nothing of its own traces or its seed.
std::vector<Trace> make_samples(ModelFactory model, const SweepSettings& settings,
                                std::span<const RandomKind> kinds);

}  // namespace buddylab
