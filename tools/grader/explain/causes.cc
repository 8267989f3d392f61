#include "tools/grader/explain/causes.h"

#include <fmt/core.h>

#include <utility>

#include "golden/judge/judge.h"
#include "golden/replay/ending.h"
#include "golden/trace/step.h"
#include "tools/grader/explain/diagnoses.h"
#include "tools/grader/explain/evidence.h"

namespace buddylab {
namespace {

using Kind = Fault::Kind;

Cause symptom_of(const Evidence& evidence) {
  struct Symptom {
    std::string_view id;
    std::string_view words;
  };
  // In the order of Fault::Kind.
  constexpr Symptom kSymptoms[] = {{"stops", "does not return"},
                                   {"refuses", "fails when it should succeed"},
                                   {"accepts", "succeeds when it should fail"},
                                   {"outside-heap", "leaves a block outside the heap"},
                                   {"overlap", "returns a block that overlaps another"},
                                   {"out-of-order", "returns a block in the wrong place"},
                                   {"not-copied", "loses the contents"},
                                   {"damage", "changes a live block"},
                                   {"wrong-heap", "leaves the wrong blocks"},
                                   {"misaligned", "returns a misaligned block"}};
  const Symptom& symptom = kSymptoms[static_cast<int>(evidence.kind)];
  const std::string_view name = function_name(evidence.failing_call().op);
  const std::string_view words = evidence.ending == Ending::Kind::kCrashed  ? "crashes"
                                 : evidence.ending == Ending::Kind::kExited ? "ends the program"
                                                                            : symptom.words;
  const bool stops_in_info = evidence.in_info && evidence.kind == Kind::kStopped;
  return {fmt::format("unknown/{}/{}", name, symptom.id),
          stops_in_info ? fmt::format("{} {} after {}",
                                      evidence.conditions.calls_own_check ? "The check of the heap"
                                                                          : "virtual_info",
                                      words, name)
                        : fmt::format("{} {}", name, words)};
}

}  // namespace

std::string_view function_name(Op op) {
  constexpr std::string_view kNames[] = {"init", "malloc", "free", "realloc", "limit", "info"};
  return kNames[static_cast<int>(op)];
}

Cause failed_call_cause(Op op, std::string sentence) {
  const std::string_view name = function_name(op);
  return {op == Op::kRealloc ? "realloc-not-restored" : fmt::format("failed-{}-changes-heap", name),
          fmt::format("A {} that fails does not leave the heap as it was", name),
          std::move(sentence)};
}

Cause small_request_cause(std::string sentence) {
  return {"small-request", "A very small request is mishandled", std::move(sentence)};
}

Cause idle_function_cause(Op op) {
  const std::string_view name = function_name(op);
  return {fmt::format("{}-does-nothing", name), fmt::format("{} never does its job", name),
          fmt::format("No call of {} did what it was asked to, in any check. Until one does, it "
                      "earns nothing for the calls that it rightly refuses.",
                      name)};
}

Cause diagnose(const Evidence& evidence, const Experiment& passes, const Diagnoses& own) {
  if (own.adapted != nullptr) return own.adapted(evidence, passes).value_or(symptom_of(evidence));
  using namespace diagnoses;
  // First comes what is certain from the call itself, then what the heaps show, and last the
  // guesses from what triggers the failure.
  for (const Diagnosis family :
       {does_nothing, bad_pointer, edge_request, refused_sbrk, small_request, earlier_call,
        large_arena, block_past_break, live_block_handed_out, wrong_contents, info_format,
        narrow_counter, own.placement, realloc_placement, wrong_result, runaway_recursion,
        own.geometry, plain_facts}) {
    if (family == nullptr) continue;
    if (Found cause = family(evidence, passes)) return *cause;
  }
  return symptom_of(evidence);
}

}  // namespace buddylab
