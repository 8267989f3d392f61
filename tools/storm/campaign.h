#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "support/rng.h"
#include "tools/storm/judge.h"
#include "tools/storm/script.h"
#include "tools/storm/script_runner.h"

namespace buddylab::storm {

inline constexpr std::size_t kCampaignHeap = 1 << 16;

enum class Hazard : std::uint8_t {
  kFlips,  // `amount` different bits, anywhere.
  kBurst,  // `amount` bytes in a row, anywhere.
  kTear,   // An arbitrary part of the bytes that a write changes never lands.
  kCut,    // The power fails after one store of a write, a malloc or a free.
};

struct Campaign {
  Hazard hazard;
  std::size_t amount = 1;
  std::size_t trials = 0;
  std::uint64_t seed = 1;
};

struct CampaignResult {
  Campaign campaign;
  std::array<std::size_t, 4> counts{};     // By Severity.
  std::optional<std::string> first_fault;  // In words, with the number of its trial.

  std::size_t operator[](Severity severity) const {
    return counts[static_cast<std::size_t>(severity)];
  }
  bool has_fault() const { return first_fault.has_value(); }
};

// The standard trial: in a 64 KiB heap, fill 64 blocks of 16 to 1,024 bytes and free 14; meet the
// hazard; read everything; replace 10 blocks; read again.
Script standard_trial(Rng& rng, Hazard hazard, std::size_t amount);

// The result does not depend on `jobs`. After each trial, `progress` is called by one thread at a
// time.
CampaignResult run_campaign(const Campaign& campaign, const ScriptRunner& runner, unsigned jobs = 1,
                            const std::function<void()>& progress = {});

}  // namespace buddylab::storm
