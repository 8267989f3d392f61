#include "tools/grader/findings/looking_back.h"

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "support/text/text.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/history/bad_value.h"
#include "tools/grader/history/own_checker.h"
#include "tools/grader/history/picture.h"
#include "tools/grader/history/recording.h"

namespace buddylab {
namespace {

// Spoilt bookkeeping can show in any way at all, so it is a better name than the way that it did.
std::optional<Cause> cause_by(const Trail& trail, const Cause& known) {
  // These say what harm was done, or when, but not what did it.
  constexpr std::string_view kVagueCauses[] = {"bookkeeping-in-block", "block-past-break",
                                               "live-block-handed-out", "realloc-grows",
                                               "realloc-shrinks"};
  if (!known.is_symptom && std::ranges::count(kVagueCauses, known.id) == 0) return std::nullopt;
  switch (trail.kind) {
    case Trail::Kind::kSize:
      return cause("spoilt-size");
    case Trail::Kind::kFooter:
      return cause("spoilt-footer");
    case Trail::Kind::kLink:
      return cause("spoilt-link");
    default:
      return std::nullopt;
  }
}

}  // namespace

void look_back(Failure& failure) {
  constexpr std::size_t kMostStepsDrawn = 24;
  Explanation& explanation = failure.explanation;
  if (explanation.cause.id == "unsteady") return;
  const std::optional<Recording> recording = failure.record(0);
  if (!recording || recording->calls.empty()) return;
  if (!failure.trail) failure.trail = follow_bad_value(*recording);
  const std::optional<Trail>& trail = failure.trail;
  explanation.picture = draw_heap(*recording, kMostStepsDrawn, trail ? trail->write : std::nullopt);
  if (const std::optional<Cause> better =
          trail ? cause_by(*trail, explanation.cause) : std::nullopt)
    explanation.cause = *better;
  std::vector<std::string> parts = {
      trail ? printable(trail->story) : "",
      trail && explanation.cause.is_symptom ? "" : explanation.cause.hint,
      ask_own_checker(failure, *recording)};
  std::erase(parts, "");
  explanation.cause.hint = join(parts, "\n");
}

void lead_with_trail(Failure& failure) {
  constexpr std::size_t kMostLinesOfWrites = 2;
  if (!failure.trail) return;
  const Trail& trail = *failure.trail;
  std::vector<BlamedLine>& lines = failure.explanation.lines;
  const std::vector<BlamedLine> others = std::exchange(lines, {});
  const auto add = [&](const BlamedLine& line) {
    blame(lines, failure.program->sources(), {line.file, line.line}, line.why);
  };
  const auto mending = std::ranges::find(others, failure.mended_at, [](const BlamedLine& line) {
    return SourceLine{line.file, line.line}.to_string();
  });
  // Without more to go on, where the call stopped is the firmer fact.
  const bool is_firm = trail.kind != Trail::Kind::kLastWrite;
  add(is_firm || others.empty() ? trail.lines[0] : others[0]);
  if (mending != others.end()) add(*mending);
  std::ranges::for_each(trail.lines | std::views::take(kMostLinesOfWrites), add);
  // Of lines with as many clues, that goes first which contrast has put first.
  std::multimap<int, BlamedLine, std::greater<>> by_weight;
  for (const SourceLine& line : failure.ranked_lines) {
    if (const auto clues = trail.clues.find(line); clues != trail.clues.end())
      by_weight.emplace(clues->second.weight,
                        BlamedLine{line.file, line.number, clues->second.why});
  }
  for (const auto& [weight, line] : by_weight) add(line);
  if (trail.is_of_list_heap) std::ranges::for_each(trail.callers, add);
  for (const auto* const rest : {&others, &trail.lines, &trail.callers})
    std::ranges::for_each(*rest, add);
}

}  // namespace buddylab
