#include "tools/engines/traces/recorder.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "golden/model/buddy_model.h"
#include "golden/trace/step.h"
#include "tools/driver/wire.h"
#include "virtual_sbrk/simulator.h"
#include "virtual_sbrk/virtual_sbrk.h"

namespace buddylab {
namespace {

constexpr std::size_t kMostStepsWithBuddies = 1000;

std::string outcome_of(const Step& step, const Observation& seen) {
  if (seen.damaged != 0) return "a live block has lost its contents";
  if (step.op == Op::kFree && seen.status != 0) return "refused";
  const bool is_request = step.op == Op::kMalloc || step.op == Op::kRealloc;
  return is_request && seen.returned == kNullAddress ? "returned NULL" : "";
}

// Adds the blocks that the rules give after each call, for as long as the run keeps to the rules.
void add_buddies(const Trace& trace, const Run& run, const Rules& rules, Recording& recording) {
  if (!rules.buddies && rules.model.make != make_buddy_model) return;
  Judge judge(trace, run, rules);
  for (std::size_t i = 0; i < std::min(run.steps.size(), kMostStepsWithBuddies); ++i) {
    const bool is_wrong = judge.advance(i + 1).has_value();
    if (rules.buddies && (is_wrong || judge.forests().empty())) break;
    Recording::Call& call = recording.calls[i];
    call.buddies = rules.buddies ? judge.forests()[0].blocks() : judge.blocks();
    call.buddy_names.resize(call.buddies.size());
    for (const auto& [offset, live] : judge.live()) {
      const std::optional<std::uint64_t> place =
          rules.buddies ? judge.forests()[0].offset_of(judge.place_of(live.address)) : offset;
      const auto block = std::ranges::find(call.buddies, place, &Block::offset);
      if (const Name name = trace.steps[live.step].result;
          block != call.buddies.end() && name != kNoName)
        call.buddy_names[block - call.buddies.begin()] = trace.names[name];
    }
    if (is_wrong) break;
  }
  recording.root_size =
      std::uint64_t{1} << std::min<unsigned>(
          rules.buddies ? rules.buddies->max_order : trace.init().initial_size, 63);
}

}  // namespace

Recording recording_of(const Trace& trace, const Run& run, const Rules& rules,
                       const Program* program) {
  const std::optional<Adapter> adapter =
      program != nullptr ? program->interface().adapter : std::nullopt;
  const bool knows_heap =
      !adapter || (adapter->heap != wire::HeapSource::kOwn && !adapter->counts_from_own_pool);
  const auto absolute = [&](Address address) {
    return address == kNullAddress ? 0 : run.heapstart + static_cast<std::uint64_t>(address);
  };
  Recording recording{.program = program,
                      .heap_start = knows_heap ? run.heapstart : 0,
                      .is_list_heap = rules.any && !rules.buddies};
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const Step& step = trace.steps[i];
    const Observation& seen = run.steps[i];
    const Recording::Call& call = recording.calls.emplace_back(
        Recording::Call{.text = format_step(trace, step),
                        .outcome = outcome_of(step, seen),
                        .printed = std::string(run.output(i)),
                        .passed = absolute(seen.passed),
                        .returned = absolute(seen.returned),
                        .heap_end = knows_heap ? run.heapstart + seen.heap_size : 0,
                        .copies_block = step.op == Op::kRealloc,
                        .has_shrunk = seen.has_shrunk != 0});
    if (step.op == Op::kFree ? seen.status == 0 : call.returned != 0 || step.size == 0)
      recording.take_back(call.passed);
    if (call.returned != 0)
      recording.blocks.push_back({step.result == kNoName
                                      ? fmt::format("the block of call {}", i + 1)
                                      : "block " + trace.names[step.result],
                                  call.returned, step.size, i});
  }
  add_buddies(trace, run, rules, recording);
  if (const std::size_t last = run.steps.size(); last < trace.steps.size()) {
    const Step& step = trace.steps[last];
    Recording::Call call{.text = format_step(trace, step),
                         .outcome = run.ending.description,
                         .printed = std::string(run.output(last)),
                         .copies_block = step.op == Op::kRealloc,
                         .has_returned = false};
    for (std::size_t i = 0; i < last; ++i) {
      if (is_variable(step.pointer) && trace.steps[i].result == step.pointer)
        call.passed = recording.calls[i].returned + step.offset;
    }
    recording.calls.push_back(std::move(call));
    recording.take_back(recording.calls.back().passed);
  }
  return recording;
}

std::optional<Recording> record_accesses(const Program& program, const Trace& trace,
                                         const Rules& rules, Conditions conditions,
                                         std::uint32_t checker) {
  constexpr std::uint64_t kMostBasicBlocks = 3'000'000;
  if (program.instrument() == nullptr) return std::nullopt;
  conditions.keeps_all_output = rules.is_adapted();  // A heap that is printed has to stay readable.
  conditions.counts_instructions = conditions.under_valgrind = false;
  conditions.probe = {.enabled = 1,
                      .detail = wire::ProbeSettings::Detail::kAccesses,
                      .most_basic_blocks = kMostBasicBlocks,
                      .checker = checker,
                      .unchecked_records = 1};  // The TraceStart.
  ProfiledRun run = run_confined(program, trace, conditions);
  // The probe ends the program in its own way.
  if (!run.ending.is_complete()) run.ending.description = "did not return";
  Recording recording = recording_of(trace, run, rules, &program);
  recording.are_blocks_filled = !conditions.leave_blocks_alone;
  for (std::size_t i = 0; i < std::min(run.profiles.size(), recording.calls.size()); ++i)
    recording.calls[i].events = std::move(run.profiles[i]);
  return recording;
}

Recording record_in_process(const Functions& allocator, bool is_buddy, std::size_t word_bytes,
                            const Trace& trace) {
  constexpr std::size_t kLargestHeapCompared = 16 << 20;
  std::vector<CallProfile> writes(trace.steps.size());
  std::vector<std::byte> before;
  const Run run = run_in_process(trace, allocator, [&](std::size_t step, void* heapstart) {
    if (heapstart == nullptr) return;
    const std::span heap(static_cast<std::byte*>(heapstart),
                         static_cast<std::byte*>(virtual_sbrk(0)));
    if (heap.size() > kLargestHeapCompared) return;
    const std::size_t old_size = std::min(before.size(), heap.size());
    before.resize(heap.size());
    write_junk(before.data(), old_size, heap.size());
    for (std::size_t at = 0; at < heap.size(); at += word_bytes) {
      wire::Event write{.kind = wire::Event::Kind::kStore,
                        .address = reinterpret_cast<std::uintptr_t>(&heap[at]),
                        .size = static_cast<std::uint32_t>(std::min(word_bytes, heap.size() - at))};
      if (std::memcmp(&heap[at], &before[at], write.size) == 0) continue;
      std::memcpy(&write.value, &heap[at], write.size);
      writes[step].push_back(write);
    }
    std::ranges::copy(heap, before.begin());
  });
  Recording recording =
      recording_of(trace, run, {.model = {is_buddy ? make_buddy_model : nullptr}});
  // A new block has changed too, but that is the caller's doing.
  for (const Recording::HeldBlock& block : recording.blocks)
    std::erase_if(writes[block.from], [&](const wire::Event& write) {
      return block.overlaps(write.address, write.size);
    });
  for (std::size_t i = 0; i < recording.calls.size(); ++i)
    recording.calls[i].events = std::move(writes[i]);
  return recording;
}

}  // namespace buddylab
