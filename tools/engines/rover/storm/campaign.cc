#include "tools/engines/rover/storm/campaign.h"

#include <fmt/core.h>

#include <mutex>
#include <set>

#include "support/parallel.h"
#include "tools/engines/rover/storm/action.h"

namespace buddylab::storm {
namespace {

std::size_t any_size(Rng& rng) { return rng.between(16, 1024); }

void tear_a_write(Script& script, Rng& rng) {
  const Slot slot = script.any_live();
  script.add({.kind = ActionKind::kSnapshot, .slot = slot});
  script.write(slot);
  const std::uint64_t tear = rng.between(0, static_cast<std::uint64_t>(Tear::kBookkeepingAndSome));
  script.add(
      {.kind = ActionKind::kTear, .slot = slot, .offset = tear, .size = script.size_of(slot)});
}

void cut_a_call(Script& script, Rng& rng) {
  Slot slot = script.any_live();
  script.add({.kind = ActionKind::kWatch});
  if (rng.percent(60)) {
    script.write(slot);
  } else if (rng.percent(50)) {
    script.free(slot);
  } else {
    slot = script.malloc(any_size(rng));
    script.forget(slot);
  }
  script.add({.kind = ActionKind::kCut, .slot = slot});
}

void blank_pages(Script& script, Rng& rng, ActionKind kind, std::size_t count) {
  constexpr std::size_t kPage = 4096;
  std::set<std::size_t> pages;
  while (pages.size() < count) pages.insert(rng.between(0, kCampaignHeap / kPage - 1));
  const std::uint64_t value = rng.percent(50) ? 0 : 0xff;
  for (const std::size_t page : pages) {
    script.add({.kind = kind,
                .shift = static_cast<std::int64_t>(page * kPage),
                .offset = value,
                .size = kPage});
  }
}

}  // namespace

Script standard_trial(Rng& rng, Hazard hazard, std::size_t amount) {
  Script script(rng, kCampaignHeap);
  for (int i = 0; i < 64; ++i) script.malloc_and_write(any_size(rng));
  for (int i = 0; i < 14; ++i) script.free(script.any_live());

  if (hazard == Hazard::kFlips) script.add({.kind = ActionKind::kStorm, .size = amount});
  if (hazard == Hazard::kBurst) script.add({.kind = ActionKind::kBurst, .size = amount});
  if (hazard == Hazard::kTear) tear_a_write(script, rng);
  if (hazard == Hazard::kCut) cut_a_call(script, rng);
  if (hazard == Hazard::kWipe) blank_pages(script, rng, ActionKind::kWipe, amount);
  if (hazard == Hazard::kStuck) blank_pages(script, rng, ActionKind::kStick, amount);

  script.expect = Expect::kEither;
  script.read_all();
  for (int i = 0; i < 10; ++i) {
    script.free(script.any_live());
    script.malloc_and_write(any_size(rng));
  }
  script.read_all();
  script.add({.kind = ActionKind::kMargins});
  return script;
}

CampaignResult run_campaign(const Campaign& campaign, const ScriptRunner& runner, unsigned jobs,
                            const std::function<void()>& progress) {
  CampaignResult result{campaign};
  std::size_t first_faulty_trial = campaign.trials;
  std::mutex mutex;
  parallel_for(campaign.trials, jobs, [&](std::size_t trial) {
    Rng rng(campaign.seed,
            fmt::format("{} {} {}", static_cast<int>(campaign.hazard), campaign.amount, trial));
    const Script script = standard_trial(rng, campaign.hazard, campaign.amount);
    const ScriptResult trial_result = runner(script);

    const std::lock_guard lock(mutex);
    ++result.counts[static_cast<std::size_t>(trial_result.severity)];
    if (trial_result.is_fault() && trial < first_faulty_trial) {
      first_faulty_trial = trial;
      result.first_fault = fmt::format("trial {}: {}", trial + 1, explain(script, trial_result));
    }
    if (progress) progress();
  });
  return result;
}

}  // namespace buddylab::storm
