#include "tools/engines/traces/explain/evidence.h"

#include <fmt/core.h>
#include <algorithm>
#include <span>

#include "golden/judge/ideal_heap.h"
#include "golden/judge/info.h"
#include "golden/replay/run.h"
#include "golden/trace/edit.h"

namespace buddylab {
namespace {

Pointer classify(Address address, const Judge& judge, const Run& run, std::size_t step) {
  if (address == kNullAddress) return Pointer::kNullPointer;
  if (judge.live_at(address) != nullptr) return Pointer::kLive;
  if (std::ranges::count(std::span(run.steps).first(step), address, &Observation::returned) > 0) {
    return Pointer::kFreed;
  }
  for (const auto& [offset, live] : judge.live()) {
    if (address > live.address && address < live.address + static_cast<Address>(live.size)) {
      return Pointer::kInterior;
    }
  }
  return Pointer::kStray;
}

// Works out which address the step at `index` passed, from the earlier step that set its variable.
// The step's own observation cannot be used, because a call that never returned has none.
Address address_passed(const Trace& trace, const Run& run, std::size_t index) {
  const Step& step = trace.steps[index];
  if (step.pointer == kOutside) return -1;
  for (std::size_t i = index; is_variable(step.pointer) && i-- > 0;) {
    if (trace.steps[i].result != step.pointer) continue;
    return static_cast<Address>(static_cast<std::uint64_t>(run.steps[i].returned) + step.offset);
  }
  return kNullAddress;
}

bool limit_holds(const Trace& trace, std::size_t index) {
  while (index-- > 0) {
    if (trace.steps[index].op == Op::kLimit) return trace.steps[index].size != kLimitOff;
  }
  return false;
}

}  // namespace

std::string Evidence::symptom() const {
  const Step& call = failing_call();
  const bool is_huge = call.op != Op::kLimit && call.size > 1U << 30;
  // With a course's own functions, neither the model nor the size says why a request must fail.
  const int server =
      rules.buddies ? (no_room ? -1 : static_cast<int>(rules.buddies->server_of(call.size))) : 0;
  return fmt::format("{} {} {} {} {} {} {} {}", static_cast<int>(kind), static_cast<int>(ending),
                     limited, static_cast<int>(pointer), static_cast<int>(call.op), call.size == 0,
                     is_huge, server);
}

Evidence gather_evidence(const Trace& trace, const JudgedRun& judged, const Rules& rules) {
  const Run& run = judged.run;
  const std::size_t at_fault = judged.fault->step;
  std::size_t index = at_fault;
  while (trace.steps[index].op == Op::kInfo || (trace.steps[index].op == Op::kLimit && index > 0))
    --index;
  const Step& step = trace.steps[index];
  const bool returned = index < run.steps.size();

  Evidence evidence{.calls = without(prefix(trace, index + 1), Op::kInfo),
                    .rules = rules,
                    .kind = judged.fault->kind,
                    .breach = judged.fault->breach,
                    .ending = judged.fault->kind == Fault::Kind::kStopped ? run.ending.kind
                                                                          : Ending::Kind::kComplete,
                    .in_info = index != at_fault};
  if (returned) evidence.seen = run.steps[index];
  evidence.limited = limit_holds(trace, index) && (!returned || evidence.seen.refused != 0);

  for (std::size_t i = 0, call = 0; i < index; call += trace.steps[i++].op == Op::kInfo ? 0 : 1) {
    const bool was_made = !is_variable(trace.steps[i].pointer) || !rules.buddies ||
                          run.steps[i].passed != kNullAddress;
    if (was_made && was_refused(trace.steps[i], run.steps[i])) evidence.refused_calls.insert(call);
  }

  Judge judge(trace, run, rules);
  judge.advance(index);
  evidence.before = judge.blocks();
  if (step.op == Op::kFree || step.op == Op::kRealloc) {
    const Address address = address_passed(trace, run, index);
    evidence.pointer = classify(address, judge, run, index);
    if (const Judge::Live* const live = judge.live_at(address)) {
      evidence.target = rules.any
                            ? Block{live->offset, live->size, true}
                            : *std::ranges::find(evidence.before, live->offset, &Block::offset);
    }
  }
  if (const Observation& seen = evidence.seen; seen.returned >= 0) {
    if (const auto* const live =
            judge.live_block_overlapping(seen.returned, step.size, seen.passed))
      evidence.overlapped = judge.name_block(live->step);
  }
  if (rules.buddies && step.op == Op::kMalloc && step.size > 0 &&
      rules.buddies->server_of(step.size) == BuddyRules::Server::kBuddies &&
      (!returned || evidence.seen.returned != kNullAddress))
    evidence.no_room = !judge.must_succeed(judge.forests()[0], step.size);
  judge.advance(index + 1);
  evidence.expected = judge.blocks();
  if (rules.buddies && evidence.in_info) evidence.printed = run.output(at_fault).substr(0, 1000);
  if (rules.any) return evidence;
  if (!returned && !evidence.limited) {
    const Run ideal = *ideal_run(with_last_info(evidence.calls), rules.model);
    evidence.no_room = ideal.steps[ideal.steps.size() - 2].returned == kNullAddress;
    evidence.expected = *parse_info(ideal.printed.rbegin()->second);
  }
  const std::size_t info = std::max(at_fault, index + 1);
  if (info < run.steps.size() && trace.steps[info].op == Op::kInfo) {
    evidence.actual = rules.heap_shown(run.output(info));
    evidence.printed = run.output(info).substr(0, 1000);
    // Endless lines that each look like a block are not a picture of a heap.
    if (evidence.actual && evidence.actual->size() > 2 * evidence.expected.size() + 200)
      evidence.actual.reset();
  }
  return evidence;
}

bool was_refused(const Step& step, const Observation& seen) {
  const bool is_request = (step.op == Op::kMalloc || step.op == Op::kRealloc) && step.size > 0;
  return is_request ? seen.returned == kNullAddress : step.op == Op::kFree && seen.status != 0;
}

const Block* block_around(const std::vector<Block>& blocks, std::uint64_t offset) {
  const auto found = std::ranges::find_if(
      blocks, [&](const Block& block) { return offset - block.offset < block.size; });
  return found == blocks.end() ? nullptr : &*found;
}

std::vector<Block> allocated_only_in(const std::vector<Block>& blocks,
                                     const std::vector<Block>& others) {
  std::vector<Block> only = blocks;
  std::erase_if(only, [&](const Block& block) {
    return !block.allocated || std::ranges::count(others, block) > 0;
  });
  return only;
}

}  // namespace buddylab
