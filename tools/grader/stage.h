#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace buddylab {

// The order in which students write their functions. The stage of some calls is the latest of these
// that is among them. Whatever only shows the heap, or reads and writes a block, has no stage.
enum class Stage : std::uint8_t { kInit, kMalloc, kFree, kRealloc };

inline const std::vector<std::string> kStageNames = {"init", "malloc", "free", "realloc"};

inline const std::string& name_of(Stage stage) { return kStageNames[static_cast<int>(stage)]; }

inline std::optional<Stage> stage_named(const std::string& name) {
  const auto found = std::ranges::find(kStageNames, name);
  if (found == kStageNames.end()) return std::nullopt;
  return static_cast<Stage>(found - kStageNames.begin());
}

}  // namespace buddylab
