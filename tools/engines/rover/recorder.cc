#include "tools/engines/rover/recorder.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <utility>
#include <vector>

#include "tools/driver/wire.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/executor.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm::rover {

Recording record_script(const Program& program, const Script& script) {
  ProfiledScript run = run_confined(program, script,
                                    {.enabled = 1,
                                     .detail = wire::ProbeSettings::Detail::kAccesses,
                                     .most_basic_blocks = 5'000'000});
  const Action& init = script.steps[0].action;
  Recording recording{
      .program = &program, .heap_start = Executor::heap_address(init), .are_blocks_filled = false};
  const auto is_in_heap = [&](const wire::Event& event) {
    return event.is_access() && event.address - recording.heap_start < init.size;
  };
  // Otherwise the heap may be somewhere else, and no address would mean anything.
  if (run.profiles.empty() || std::ranges::none_of(run.profiles[0], is_in_heap)) return recording;
  // The buffers that mm_read and mm_write are given lie some way above the heap.
  const auto is_in_buffer = [&](const wire::Event& event) {
    const std::uint64_t offset = event.address - recording.heap_start;
    return event.is_access() && offset > kLargestHeap * 3 / 2 && offset < kLargestHeap * 8;
  };
  for (CallProfile& profile : run.profiles) std::erase_if(profile, is_in_buffer);
  std::map<Slot, std::uint64_t> pointers;
  for (std::size_t i = 0; i < std::min(script.steps.size(), run.profiles.size()); ++i) {
    const Action& action = script.steps[i].action;
    const bool has_returned = i < run.answers.size();
    Recording::Call& call = recording.calls.emplace_back(Recording::Call{
        .text = describe(action),
        .outcome = action.is_damage() ? "not drawn: each word is as the allocator wrote it"
                   : has_returned     ? ""
                                      : "did not return",
        .events = std::move(run.profiles[i]),
        .passed = action.allocates() || pointers[action.slot] == 0
                      ? 0
                      : pointers[action.slot] + action.shift,
        .heap_end = recording.heap_start + init.size,
        .has_returned = has_returned});
    if (!has_returned) break;
    const bool gives_block = (action.allocates() || action.kind == ActionKind::kRealloc) &&
                             run.answers[i].note == Answer::Note::kNone;
    if (gives_block || action.kind == ActionKind::kFree ||
        (action.kind == ActionKind::kRealloc && action.size == 0))
      recording.take_back(call.passed);
    if (!gives_block) continue;
    call.returned = pointers[action.slot] = recording.heap_start + run.answers[i].value;
    recording.blocks.push_back({"block " + name_of(action.slot), call.returned, action.size, i});
  }
  return recording;
}

}  // namespace buddylab::storm::rover
