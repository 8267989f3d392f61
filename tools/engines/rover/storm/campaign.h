#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "support/rng.h"
#include "tools/engines/rover/storm/judge.h"
#include "tools/engines/rover/storm/script.h"
#include "tools/engines/rover/storm/script_runner.h"

namespace buddylab::storm {

inline constexpr std::size_t kCampaignHeap = 1 << 16;

// The kind of damage that a trial does to the heap.
enum class Hazard : std::uint8_t {
  kFlips,  // `amount` different bits, anywhere.
  kBurst,  // `amount` bytes in a row, anywhere.
  kTear,   // Only some of the bytes that a write changes reach memory.
  kCut,    // The power fails after one store of a write, a malloc or a free.
  kWipe,   // `amount` different pages are set to zeros or to ones.
  kStuck,  // The same, and they are again after every call. `amount` is 1 or 2.
};

// Many random trials of one hazard, which measure how often an allocator survives it.
struct Campaign {
  Hazard hazard;
  std::size_t amount = 1;
  std::size_t trials = 0;
  std::uint64_t seed = 1;
};

struct CampaignResult {
  Campaign campaign;
  std::array<std::size_t, 4> counts{};  // The number of trials with each Severity.
  // A description of the earliest fault, with the number of its trial.
  std::optional<std::string> first_fault;

  std::size_t operator[](Severity severity) const {
    return counts[static_cast<std::size_t>(severity)];
  }
  bool has_fault() const { return first_fault.has_value(); }
};

// Makes the script of one trial. In a 64 KiB heap, it fills 64 blocks of 16 to 1,024 bytes and
// frees 14 of them. It then applies the hazard, reads every block, replaces 10 blocks, and reads
// every block again.
Script standard_trial(Rng& rng, Hazard hazard, std::size_t amount);

// Runs a campaign's trials on `jobs` threads. The result does not depend on `jobs`. `progress` is
// called after each trial, by one thread at a time.
CampaignResult run_campaign(const Campaign& campaign, const ScriptRunner& runner, unsigned jobs = 1,
                            const std::function<void()>& progress = {});

}  // namespace buddylab::storm
