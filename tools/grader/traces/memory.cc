#include "tools/grader/traces/memory.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>

#include "golden/text.h"
#include "tools/grader/parallel.h"
#include "tools/grader/traces/edit.h"
#include "tools/grader/traces/frames.h"
#include "tools/grader/traces/watch.h"

namespace buddylab {
namespace {

constexpr std::size_t kBatches = 2;  // Not the number of cores, on which nothing may depend.

bool is_outside(const MemoryError& error) {
  return error.kind == MemoryError::Kind::kRead || error.kind == MemoryError::Kind::kWrite;
}
bool is_uninitialised(const MemoryError& error) {
  return error.kind == MemoryError::Kind::kUninitialised;
}

std::string where(const MemoryError& error) {
  return error.place.empty() ? "the allocator"
                             : fmt::format("{}, in {},", error.place, error.function);
}

std::string describe(const Sighting& sighting) {
  const MemoryError& error = sighting.error;
  const std::string through =
      error.callee.empty() || error.place.empty() ? "" : " through " + error.callee;
  if (is_uninitialised(error)) {
    return fmt::format("{} {} a value that was never written{}", where(error),
                       error.place.empty() ? "returns or prints" : "uses", through);
  }
  constexpr Address kNear = 1 << 24;
  const bool near = sighting.address > -kNear &&
                    sighting.address < static_cast<Address>(sighting.seen.heap_size) + kNear;
  return fmt::format(
      "{} {} {}{}", where(error), error.kind == MemoryError::Kind::kRead ? "reads" : "writes",
      !near                  ? "outside the heap"
      : sighting.address < 0 ? fmt::format("before the heap, at heapstart{}", sighting.address)
                             : fmt::format("past the break, at heapstart+{}", sighting.address),
      through);
}

// A memory error is often only what another mistake leads to.
Cause cause_of(const Program& program, const Trace& trace, const Sighting& sighting,
               const Rules& rules) {
  Cause outside{
      "outside-heap",
      "The heap is only the bytes from heapstart up to the break. Get bytes from virtual_sbrk "
      "before you touch them, and leave them alone once you have given them back."};
  const Wanted same_kind = is_outside(sighting.error) ? is_outside : is_uninitialised;
  const Trace unlimited = without(trace, Op::kLimit);
  if (unlimited.steps.size() < trace.steps.size() && !look_for(program, {&unlimited, 1}, same_kind))
    return kRefusedSbrk;
  if (is_uninitialised(sighting.error)) {
    if (look_for(program, {&trace, 1}, is_outside)) return outside;
    if (try_trace(program, with_last_info(trace), rules).fault)
      return {"unknown/uninitialised", ""};
    return {"uninitialised",
            "New heap bytes, like local variables, hold arbitrary values until you write to them."};
  }
  // The read lies where the old block would be if it had the new size, and malloc does not make it.
  const Step& step = trace.steps.back();
  if (step.op == Op::kRealloc && sighting.error.kind == MemoryError::Kind::kRead &&
      sighting.seen.passed >= 0 && sighting.address > sighting.seen.passed &&
      sighting.seen.returned != kNullAddress &&
      sighting.address < sighting.seen.passed + static_cast<Address>(std::bit_ceil(step.size)) &&
      (sighting.error.callee.starts_with("mem") || sighting.seen.returned < sighting.seen.passed)) {
    const Trace simpler = without_realloc(trace, trace.steps.size() - 1);
    const auto maker = std::ranges::find(trace.steps, step.pointer, &Step::result);
    if (maker != trace.steps.end() && maker->size < step.size &&
        !look_for(program, {&simpler, 1}, is_outside)) {
      return {"realloc-copies-new-size",
              "realloc reads past the end of the old block. Copy the smaller of the old and the "
              "new size."};
    }
  }
  return outside;
}

void report(const Program& program, const Specimen& specimen, Sighting sighting,
            const std::vector<std::string>& elsewhere, const Rules& rules, Check& check) {
  const Trace trace = shrink_sighting(program, specimen.trace, sighting);
  check.fail(
      fmt::format("During `{}`, {}.", format_step(trace, trace.steps.back()), describe(sighting)));
  if (!elsewhere.empty())
    check.observed += " The same kind of fault is at " + join(elsewhere, ", ") + ".";
  const Cause cause = cause_of(program, trace, sighting, rules);
  check.cause = cause.id;
  check.hint = cause.sentence;
  check.reproducer = format_trace(trace);
  check.frames = draw_frames(program, without(trace, Op::kInfo), rules, {});
}

// Valgrind is given zeros that it calls uninitialised, so that one error does not end its run.
// Real junk shows what that costs, and catches what Valgrind cannot see.
std::optional<std::pair<std::size_t, Trial>> first_failure_on_junk(
    const Program& program, const std::vector<Specimen>& specimens, const Rules& rules) {
  for (std::size_t i = 0; i < specimens.size(); ++i) {
    if (!specimens[i].right) continue;
    Trial trial = try_trace(program, specimens[i].trace, rules, {.fill = Fill::kJunk});
    if (trial.fault) return std::pair(i, std::move(trial));
  }
  return std::nullopt;
}

}  // namespace

std::vector<Check> memory_checks() {
  return {{.name = "memory/outside-heap",
           .group = "memory",
           .description = "No access before heapstart or past the break."},
          {.name = "memory/uninitialised",
           .group = "memory",
           .description = "No use of bytes that were never written."}};
}

void examine_memory(const Program& program, std::vector<Specimen> specimens, const Rules& rules,
                    Explainer& explainer, unsigned jobs, Result& result) {
  std::ranges::stable_sort(specimens, {}, [](const Specimen& each) {
    return std::pair(each.secret, each.trace.steps.size());
  });
  std::vector<Sighting> batches[kBatches];
  std::optional<std::pair<std::size_t, Trial>> junk;
  parallel_for(kBatches + 1, jobs, [&](std::size_t batch) {
    if (batch == kBatches) {
      junk = first_failure_on_junk(program, specimens, rules);
      return;
    }
    std::vector<Trace> traces;
    for (std::size_t i = batch; i < specimens.size(); i += kBatches)
      traces.push_back(specimens[i].trace);
    batches[batch] = watch(program, traces, {is_outside, is_uninitialised});
    for (Sighting& sighting : batches[batch]) sighting.trace = sighting.trace * kBatches + batch;
  });
  std::vector<Sighting> sightings;
  for (const auto& batch : batches) sightings.insert(sightings.end(), batch.begin(), batch.end());
  std::ranges::stable_sort(sightings, {}, &Sighting::trace);

  const auto withhold = [&](Check& check, std::size_t index) {
    if (specimens[index].secret)
      check.disclosure = std::max(check.disclosure, Disclosure::kVerdict);
  };
  const std::pair<Check*, Wanted> checks[] = {
      {result.find("memory/outside-heap"), is_outside},
      {result.find("memory/uninitialised"), is_uninitialised}};
  parallel_for(std::size(checks), jobs, [&](std::size_t i) {
    const auto& [check, wanted] = checks[i];
    if (check == nullptr) return;
    check->pass();
    const std::optional<Sighting> first = first_of(sightings, wanted);
    if (!first) return;
    std::set<std::string> places;
    for (const Sighting& other : sightings) {
      if (wanted(other.error) && !other.error.place.empty() && places.size() < 6)
        places.insert(other.error.place);
    }
    places.erase(first->error.place);
    report(program, specimens[first->trace], *first, {places.begin(), places.end()}, rules, *check);
    withhold(*check, first->trace);
  });

  Check* const unwritten = checks[1].first;
  if (junk && unwritten != nullptr && unwritten->verdict == Verdict::kPass) {
    explainer.explain(specimens[junk->first].trace, junk->second, *unwritten,
                      {.fill = Fill::kJunk});
    unwritten->cause = "uninitialised";
    unwritten->hint =
        "These calls work when new heap bytes are zero, but virtual_sbrk promises no such thing.";
    withhold(*unwritten, junk->first);
  }
  if (const auto overlap = first_of(sightings, [](const MemoryError& error) {
        return error.kind == MemoryError::Kind::kOverlap;
      })) {
    result.notes.push_back(
        where(overlap->error) +
        " calls memcpy on overlapping bytes, which C leaves undefined. Use memmove.");
  }
}

std::optional<std::string> locate_crash(const Program& program, const Trace& trace) {
  const auto fatal = look_for(program, {&trace, 1}, [](const MemoryError& error) {
    return error.kind == MemoryError::Kind::kFatal && !error.place.empty();
  });
  if (!fatal) return std::nullopt;
  return fmt::format("{}, in {}", fatal->error.place, fatal->error.function);
}

}  // namespace buddylab
