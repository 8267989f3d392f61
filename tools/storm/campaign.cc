#include "tools/storm/campaign.h"

#include <fmt/core.h>

#include <mutex>

#include "tools/grader/parallel.h"

namespace buddylab::storm {
namespace {

std::size_t any_size(Dice& dice) { return dice.between(16, 1024); }

void tear_a_write(Script& script, Dice& dice) {
  const Slot slot = script.any_live();
  script.add({.code = Code::kSnapshot, .slot = slot});
  script.write(slot);
  const std::uint64_t tear = dice.between(0, static_cast<std::uint64_t>(Tear::kBookkeepingAndSome));
  script.add({.code = Code::kTear, .slot = slot, .offset = tear, .size = script.size_of(slot)});
}

void cut_a_call(Script& script, Dice& dice) {
  Slot slot = script.any_live();
  script.add({.code = Code::kWatch});
  if (dice.percent(60)) {
    script.write(slot);
  } else if (dice.percent(50)) {
    script.free(slot);
  } else {
    slot = script.malloc(any_size(dice));
    script.forget(slot);
  }
  script.add({.code = Code::kCut, .slot = slot});
}

}  // namespace

Script standard_trial(Dice& dice, Hazard hazard, std::size_t amount) {
  Script script(dice, kCampaignHeap);
  for (int i = 0; i < 64; ++i) script.filled(any_size(dice));
  for (int i = 0; i < 14; ++i) script.free(script.any_live());

  if (hazard == Hazard::kFlips) script.add({.code = Code::kStorm, .size = amount});
  if (hazard == Hazard::kBurst) script.add({.code = Code::kBurst, .size = amount});
  if (hazard == Hazard::kTear) tear_a_write(script, dice);
  if (hazard == Hazard::kCut) cut_a_call(script, dice);

  script.expect = Expect::kEither;
  script.read_all();
  for (int i = 0; i < 10; ++i) {
    script.free(script.any_live());
    script.filled(any_size(dice));
  }
  script.read_all();
  script.add({.code = Code::kMargins});
  return script;
}

Tally run_campaign(const Campaign& campaign, const Subject& subject, unsigned jobs,
                   const std::function<void()>& progress) {
  Tally tally{campaign};
  std::size_t first_fault = campaign.trials;
  std::mutex mutex;
  parallel_for(campaign.trials, jobs, [&](std::size_t trial) {
    Dice dice(campaign.seed,
              fmt::format("{} {} {}", static_cast<int>(campaign.hazard), campaign.amount, trial));
    const Script script = standard_trial(dice, campaign.hazard, campaign.amount);
    const Finding finding = subject(script);

    const std::lock_guard lock(mutex);
    ++tally.counts[static_cast<std::size_t>(finding.fate)];
    if (finding.is_fault && trial < first_fault) {
      first_fault = trial;
      tally.example = fmt::format("trial {}: {}", trial + 1, explain(script, finding));
    }
    if (progress) progress();
  });
  return tally;
}

}  // namespace buddylab::storm
