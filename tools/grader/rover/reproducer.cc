#include "tools/grader/rover/reproducer.h"

#include <algorithm>
#include <utility>

#include "golden/text.h"

namespace buddylab::storm::rover {

void shrink(const Subject& subject, Script& script, Finding& finding) {
  script.steps.resize(finding.step + 1);
  // Each run of a hang costs its whole time limit.
  int runs = finding.what.find("time limit") == std::string::npos ? 24 : 0;
  Slot slots = 0;
  for (const Step& step : script.steps) slots = std::max(slots, step.op.slot + 1);
  const Slot culprit = script.steps.back().op.slot;

  for (Slot width = slots; width > 0; width /= 2) {
    for (Slot first = 0; first < slots && runs > 0; first += width) {
      Script shorter = script;
      const auto is_dropped = [&](const Step& step) {
        return step.op.slot >= first && step.op.slot < first + width && step.op.slot != culprit;
      };
      if (std::erase_if(shorter.steps, is_dropped) == 0) continue;
      --runs;
      Finding again = subject(shorter);
      if (!again.is_fault || again.fate != finding.fate || again.step + 1 != shorter.steps.size())
        continue;
      script = std::move(shorter);
      finding = std::move(again);
    }
  }
}

std::string listing(const Script& script) {
  constexpr std::size_t kEnds = 12;
  std::string text;
  std::size_t skipped = 0;
  for (std::size_t i = 0; i < script.steps.size(); ++i) {
    const Op& op = script.steps[i].op;
    const bool is_wide_damage = op.is_damage() && op.slot == kHeap;
    if (i >= kEnds && i + kEnds < script.steps.size() && !is_wide_damage) {
      ++skipped;
      continue;
    }
    if (skipped != 0)
      text += "// ... " + counted(std::exchange(skipped, 0), "more step") + " ...\n";
    text += op.code <= Code::kStats ? describe(op) + ";\n" : "// " + describe(op) + "\n";
  }
  return text;
}

}  // namespace buddylab::storm::rover
