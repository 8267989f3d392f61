// The check that nothing outside the heap is read or written. It runs scripts of other checks
// again, on a heap that touches an inaccessible page: once at its start, and once at its end.
#include <algorithm>
#include <array>
#include <string_view>

#include "support/rng.h"
#include "tools/engines/rover/checks/checks.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/script.h"

namespace buddylab::storm::rover {
namespace {

struct Round {
  std::string_view check;
  std::size_t round;
};

// Those that come near the ends of the heap, or tempt an allocator to go beyond them.
constexpr auto kRounds = std::to_array<Round>({{"contract/full-heap", 0},
                                               {"contract/full-heap", 1},
                                               {"contract/full-heap", 3},
                                               {"contract/init", 2},
                                               {"contract/stats", 0},
                                               {kBlocksApart, 3},
                                               {"contract/stray-pointers", 2},
                                               {"coalescing/with-both", 0},
                                               {"storms/whole-heap", 0},
                                               {"storms/flips-64", 0},
                                               {"storms/flips-1024", 0}});

Script guarded(Rng& rng, std::size_t round) {
  const Round& borrowed = kRounds[round / 2];
  Script script = std::ranges::find(scripted_checks(), borrowed.check, &ScriptedCheck::name)
                      ->script(rng, borrowed.round);
  script.set_guard(round % 2 == 0 ? Guard::kAfter : Guard::kBefore);
  return script;
}

}  // namespace

ScriptedCheck inside_heap_check() {
  return {"contract/inside-heap", "Nothing outside the heap is read or written.",
          2 * kRounds.size(), guarded};
}

}  // namespace buddylab::storm::rover
