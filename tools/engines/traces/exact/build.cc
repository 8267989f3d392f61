#include "tools/engines/traces/exact/build.h"

#include <fmt/core.h>
#include <algorithm>
#include <bit>
#include <optional>
#include <vector>

#include "golden/model/model.h"
#include "golden/trace/edit.h"
#include "golden/trace/step.h"
#include "support/rng.h"
#include "support/text/text.h"
#include "tools/engines/traces/exact/causes.h"
#include "tools/engines/traces/exact/traces.h"
#include "tools/engines/traces/explain/explainer.h"
#include "tools/grader/course.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/locate.h"
#include "tools/submission/inspect/object.h"
#include "tools/submission/interface.h"

namespace buddylab {
namespace {

std::uint64_t size_of_header(const Definition::Header& header, const Program& program,
                             std::uint64_t pool) {
  for (const std::string& type : header.types) {
    for (const Object& object : program.objects()) {
      const std::optional<std::uint64_t> size = size_of_type(object, type);
      if (size > pool / 4)
        throw AmbiguousSubmission(fmt::format(
            "{} takes {} bytes, which is too much of a pool of {}.", type, *size, pool));
      if (size) return *size;
    }
  }
  if (header.types.empty()) return header.bytes;
  throw AmbiguousSubmission(
      "The sizes of the headers decide where each block belongs, and the submission defines none "
      "of these types: " +
      join(header.types, ", ") + ".");
}

Definition::Edition edition_for(const Definition& definition, const Grading& grading,
                                const std::string& policy, std::uint64_t alignment) {
  Definition::Edition edition =
      definition.edition_of(grading.submission, grading.program.interface());
  edition.policy = policy;
  edition.alignment = alignment;
  return edition;
}

// Short traces that are the same for every course; see blame_by_contrast().
std::vector<Trace> samples_for(const Rules& rules, Geometry geometry) {
  constexpr int kOfEachKind = 10;
  constexpr unsigned kSteps = 12;
  std::vector<Trace> samples;
  Rng rng(0, "samples");
  for (int i = 0; i < kOfEachKind; ++i) {
    for (const PlacementKind& kind : kPlacementKinds)
      samples.push_back(placement_trace(kind, rules.model, geometry, kSteps, rng));
  }
  return samples;
}

std::string name_of_build(const std::string& policy, std::uint64_t alignment) {
  return fmt::format("{} and an alignment of {}", policy, alignment);
}

}  // namespace

BuildVariant exact_build(const Definition& definition, const std::string& policy,
                         std::uint64_t alignment) {
  return {name_of_build(policy, alignment), policy, [=, &definition](const Grading& grading) {
            Interface interface = grading.program.interface();
            interface.adapter =
                definition
                    .interface_for(definition.files[0],
                                   edition_for(definition, grading, policy, alignment))
                    .adapter;
            return interface;
          }};
}

RulesOf exact_rules(const Definition& definition, const std::string& policy,
                    std::uint64_t alignment) {
  return [=, &definition](const Grading& grading) {
    const std::uint64_t pool = edition_for(definition, grading, policy, alignment).heap_bytes;
    const Conventions conventions{
        .size_zero = definition.zero_convention(),
        .used_header = size_of_header(definition.placement.used_header, grading.program, pool),
        .free_header = std::max<std::uint64_t>(
            1, size_of_header(definition.placement.free_header, grading.program, pool)),
        .arena_bytes = pool};
    const Rules rules{.model = find_model(policy, conventions),
                      .whitespace = grading.course.rubric.whitespace,
                      .fixes_addresses = true};
    return TraceRules{rules, exact_placement_diagnoses(),
                      [=] { return samples_for(rules, pool_geometry(rules, alignment)); },
                      "With " + name_of_build(policy, alignment) + ": ", "# " + policy + "\n"};
  };
}

Geometry pool_geometry(const Rules& rules, std::uint64_t alignment) {
  const Conventions& conventions = rules.model.conventions;
  return {static_cast<std::uint8_t>(std::bit_width(conventions.arena_bytes - 1)),
          static_cast<std::uint8_t>(std::countr_zero(alignment)),
          (conventions.used_header + alignment - 1) / alignment * alignment};
}

Trace fitted_to_pool(Trace trace, Geometry geometry) {
  Step& init = *std::ranges::find(trace.steps, Op::kInit, &Step::op);
  init.initial_size = geometry.initial_size;
  init.min_size = geometry.min_size;
  init.offset = geometry.first_payload;
  return renamed(trace);
}

}  // namespace buddylab
