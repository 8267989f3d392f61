#include <csignal>
#include <cstring>

#include "allocator/compat/rover/allocator.h"
#include "support/error.h"
#include "support/rng.h"
#include "tests/catch.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/campaign.h"
#include "tools/engines/rover/storm/executor.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/plan.h"
#include "tools/engines/rover/storm/report.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"
#include "tools/engines/rover/storm/stores.h"

namespace buddylab::storm {
namespace {

using Catch::Contains;
using Catch::Equals;

CampaignResult run(Hazard hazard, std::size_t amount, std::size_t trials,
                   const MmFunctions& api = hardened_functions()) {
  return run_campaign({hazard, amount, trials}, in_process(api));
}

bool can_cut_power() {
  if (!kCanWatchStores) WARN("Skipped: power cuts, which need an x86-64 processor.");
  return kCanWatchStores;
}

TEST_CASE("the hardened allocator meets its survival targets") {
  CHECK(run(Hazard::kFlips, 1, 300)[Severity::kIntact] == 300);
  CHECK(run(Hazard::kFlips, 8, 500)[Severity::kIntact] >= 499);
  CHECK(run(Hazard::kFlips, 64, 300)[Severity::kIntact] >= 291);
  if (can_cut_power()) CHECK(run(Hazard::kCut, 1, 20)[Severity::kIntact] == 20);
}

TEST_CASE("beyond repair, it refuses and is never wrong") {
  const auto [hazard, amount] =
      GENERATE(table<Hazard, std::size_t>({{Hazard::kFlips, 1024},
                                           {Hazard::kFlips, 4096},
                                           {Hazard::kFlips, 200000},
                                           {Hazard::kBurst, 300},
                                           {Hazard::kBurst, kCampaignHeap},
                                           {Hazard::kTear, 1},
                                           {Hazard::kWipe, 2},
                                           {Hazard::kStuck, 2}}));
  const CampaignResult result = run(hazard, amount, amount > 4096 ? 10 : 100);
  CHECK_THAT(result.first_fault.value_or(""), Equals(""));
  CHECK(result[Severity::kRefused] > 0);
}

TEST_CASE("wrong data, crashes and hangs are each counted") {
  MmFunctions api = hardened_functions();
  SECTION("a read that does not check") {
    api.read = [](void* block, std::size_t offset, void* to, std::size_t length) {
      std::memcpy(to, static_cast<char*>(block) + offset, length);
      return static_cast<int>(length);
    };
    const CampaignResult result = run(Hazard::kFlips, 1, 200, api);
    // Live data is two fifths of the heap.
    CHECK(result[Severity::kWrong] == Approx(80).margin(25));
    CHECK(result[Severity::kWrong] + result[Severity::kIntact] == 200);
    CHECK_THAT(result.first_fault.value_or(""), Contains("mm_read(") && Contains("wrong data"));
    CHECK(run(Hazard::kFlips, 1, 200, api).first_fault == result.first_fault);
    CHECK(run(Hazard::kFlips, 0, 20, api)[Severity::kIntact] == 20);
    CHECK_THAT(run(Hazard::kTear, 1, 20, api).first_fault.value_or(""),
               Contains("neither all old nor all new"));
    api.write = [](void* block, std::size_t offset, const void* from, std::size_t length) {
      std::memcpy(static_cast<char*>(block) + offset, from, length);
      return static_cast<int>(length);
    };
    if (can_cut_power()) CHECK(run(Hazard::kCut, 1, 20, api)[Severity::kWrong] > 0);
  }
  SECTION("a stuck page outlasts a write, and a wiped one does not") {
    api.read = [](void* block, std::size_t offset, void* to, std::size_t length) {
      std::memcpy(to, static_cast<char*>(block) + offset, length);
      return static_cast<int>(length);
    };
    for (const ActionKind kind : {ActionKind::kWipe, ActionKind::kStick}) {
      Rng rng(1, "");
      Script script(rng, kCampaignHeap);
      const Slot slot = script.malloc_and_write(100);
      script.add({.kind = kind, .slot = slot, .size = 50});
      script.write(slot);
      script.read(slot);
      CHECK(in_process(api)(script).is_fault() == (kind == ActionKind::kStick));
    }
  }
  SECTION("a crash") {
    api.free = [](void*) { std::raise(SIGSEGV); };
    CHECK(run(Hazard::kFlips, 1, 3, api)[Severity::kCrashed] == 3);
  }
  SECTION("a hang") {
    api.free = [](void*) {
      for (volatile bool forever = true; forever;) {
      }
    };
    const CampaignResult result = run_campaign({Hazard::kFlips, 1, 2}, in_process(api, 0.05));
    CHECK(result[Severity::kCrashed] == 2);
    CHECK_THAT(result.first_fault.value_or(""),
               Contains("trial 1: mm_free(") && Contains("time limit"));
  }
  SECTION("an allocator that refuses before any damage") {
    api.malloc = [](std::size_t) -> void* { return nullptr; };
    CHECK(run(Hazard::kFlips, 1, 1, api).has_fault());
  }
}

TEST_CASE("a request names its campaigns, or gets them all") {
  CHECK(plan({}).size() == (kCanWatchStores ? 16 : 15));
  const std::vector<Campaign> some =
      plan({.hazards = {"tear"}, .flips = {"1, 5", "9"}, .trials = 7});
  REQUIRE(some.size() == 4);
  CHECK((some[1].amount == 5 && some[2].amount == 9 && some[3].hazard == Hazard::kTear &&
         some[3].trials == 7));
  for (const char* const bad : {"", "1,,2", "x", "-1", "1.5", "524289"}) {
    CHECK_THROWS_AS(plan({.flips = {bad}}), InputError);
  }
  CHECK_THROWS_WITH(plan({.bursts = {"65537"}}), Contains("--burst") && Contains("65536"));
  CHECK_THROWS_AS(plan({.trials = 0}), InputError);
}

TEST_CASE("the report shows even one bad trial in many") {
  const std::vector<CampaignResult> results = {
      {{Hazard::kFlips, 1, 100000}, {99999, 0, 1, 0}, "trial 9: \x1b"},
      {{Hazard::kBurst, 16, 10}, {4, 4, 0, 2}}};
  CHECK(as_text(results) == R"(hazard            intact refused  wrong crashed survival
1 flip             99999       0      1       0   99.99%  ########################W
16-byte burst          4       4      0       2   40.00%  ##########..........CCCCC

# all data intact   . something refused   W silently wrong   C crashed or hung

The first fault of each campaign:
  1 flip, trial 9: \x1b
)");
  CHECK_THAT(as_json(results), Contains(R"("hazard": "burst")") && Contains(R"("crashed": 2)"));
}

}  // namespace
}  // namespace buddylab::storm
