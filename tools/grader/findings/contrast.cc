#include "tools/grader/findings/contrast.h"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <string_view>
#include <utility>

#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/inspect/code_map.h"

namespace buddylab {
namespace {

using wire::Event;

bool is_feature(const Event& event) { return event.kind <= Event::Kind::kWrites; }

std::uint64_t key_of(const Event& feature) {
  return std::uint64_t{feature.code} << 34 ^ feature.detail << 2 ^
         static_cast<std::uint64_t>(feature.kind);
}

// The features of a call, each once. A profile may join those of a call and of the info after it.
std::map<std::uint64_t, Event> features_of(const CallProfile& call) {
  std::map<std::uint64_t, Event> features;
  for (const Event& event : call) {
    if (is_feature(event)) features.try_emplace(key_of(event), event);
  }
  return features;
}

std::vector<SourceLine> lines_of(const Event& feature, const CodeMap& code) {
  if (feature.kind == Event::Kind::kBasicBlock) return code.lines_of_basic_block(feature.code);
  if (feature.kind == Event::Kind::kBranch) {
    // A branch is decided on the last line of the block that it leaves. A step into another
    // function is a call or a return, which decides nothing.
    const std::vector<SourceLine> lines = code.lines_of_basic_block(feature.code);
    const bool is_local = code.function_at(feature.code) ==
                          code.function_at(static_cast<std::uint32_t>(feature.detail));
    return lines.empty() || !is_local ? std::vector<SourceLine>() : std::vector{lines.back()};
  }
  const std::optional<SourceLine> line = code.line_at(feature.code);
  return line ? std::vector{*line} : std::vector<SourceLine>();
}

// The lines that a call would have run next, had it not stopped: the rest of each basic block that
// it was in the middle of.
std::set<SourceLine> lines_not_reached(const CallProfile& call, const CodeMap& code) {
  std::set<SourceLine> lines;
  for (const Event& frame : call) {
    if (frame.kind != Event::Kind::kStackFrame || !code.line_at(frame.code)) continue;
    std::uint32_t block = 0;
    for (const Event& event : call) {
      if (event.kind == Event::Kind::kBasicBlock && event.code <= frame.code)
        block = std::max(block, event.code);
    }
    // The last hook before a crash is a frame too, but the call did get further than that.
    const bool is_last_hook = &frame != call.data() && (&frame)[-1].kind == frame.kind &&
                              (&frame)[-1].detail == 1 && code.line_at((&frame)[-1].code);
    for (const SourceLine& line : code.lines_of_basic_block(block)) {
      if (!is_last_hook && line > *code.line_at(frame.code)) lines.insert(line);
    }
  }
  return lines;
}

// gcc gives code to the first line of a function and to closing braces, but no mistake is there.
bool has_statement(std::string_view text) {
  text = trim(text.substr(0, std::min(text.find("//"), text.find("/*"))));
  if (text.find_first_not_of("{}; \t") == std::string_view::npos) return false;
  const std::size_t open = text.find('(');
  const bool is_function_head =
      open != std::string_view::npos && text.find_first_of("=;") == std::string_view::npos &&
      trim(text.substr(0, open)).find_first_of(" *") != std::string_view::npos &&
      !text.starts_with('}') && !text.starts_with("else") && !text.starts_with("return") &&
      text.find_first_of("&|<>") == std::string_view::npos;
  return !is_function_head;
}

std::ptrdiff_t count_operators(std::string_view text) {
  return std::ranges::count_if(c_tokens(text), [](std::string_view token) {
    return token != "->" && token != "=" &&
           std::string_view("+-/%^&|<>!?=0123456789").find(token[0]) != std::string_view::npos;
  });
}

std::string why_shown(const Event& feature, std::size_t failing, std::size_t all_failing,
                      std::size_t passing, std::size_t all_passing) {
  const std::string_view what =
      feature.kind == Event::Kind::kBranch       ? "The code takes a certain turn here"
      : feature.kind != Event::Kind::kComparison ? "This line runs"
      : feature.detail == Event::kEqual          ? "The two sides of a comparison here are equal"
      : feature.detail == Event::kOneLess || feature.detail == Event::kOneMore
          ? "The two sides of a comparison here differ by just 1"
          : "A comparison here comes out a certain way";
  const std::string_view when = failing == all_failing ? "when" : "in some cases when";
  const std::string_view otherwise = all_passing == 0 ? ""
                                     : passing == 0   ? ", and never when one goes right"
                                     : passing * 5 <= all_passing
                                         ? ", and seldom when one goes right"
                                         : ", but often when one goes right too";
  return fmt::format("{} {} a call goes wrong{}.", what, when, otherwise);
}

}  // namespace

void Contrast::add_passing(const CallProfile& call) {
  ++passing_calls_;
  for (const Event& event : call) {
    if (!is_feature(event)) continue;
    PassingCount& count = passing_with_[key_of(event)];
    count.calls += std::exchange(count.latest_call, passing_calls_) == passing_calls_ ? 0 : 1;
  }
}

std::vector<Contrast::Suspect> Contrast::rank(const std::vector<CallProfile>& failing,
                                              const CallProfile& earlier) const {
  struct Count {
    Event feature;
    std::size_t failing = 0;
  };
  std::map<std::uint64_t, Count> counts;
  for (const CallProfile& call : failing) {
    for (const auto& [key, feature] : features_of(call))
      ++counts.try_emplace(key, Count{feature}).first->second.failing;
  }
  for (const auto& [key, feature] : features_of(earlier)) counts.try_emplace(key, Count{feature});

  struct Score {
    double ochiai = 0;
    std::string why;
    bool is_weak = false;  // Most of the failing calls do without it.
  };
  std::map<SourceLine, Score> scores;
  for (const auto& [key, count] : counts) {
    const auto known = passing_with_.find(key);
    const std::size_t passing = known == passing_with_.end() ? 0 : known->second.calls;
    // What only an earlier call did counts as half of one failing call.
    const double with_it = count.failing > 0 ? static_cast<double>(count.failing) : 0.5;
    const double ochiai = with_it / std::sqrt(static_cast<double>(failing.size()) *
                                              (with_it + static_cast<double>(passing)));
    for (const SourceLine& line : lines_of(count.feature, *program_.instrument())) {
      if (ochiai <= scores[line].ochiai) continue;
      scores[line] = {ochiai,
                      count.failing > 0 ? why_shown(count.feature, count.failing, failing.size(),
                                                    passing, passing_calls_)
                                        : "",
                      2 * count.failing < failing.size()};
    }
  }

  if (!failing.empty()) {
    for (const SourceLine& line : lines_not_reached(failing[0], *program_.instrument()))
      scores.erase(line);
  }

  // Of lines that score the same, one with more operators has more room for a slip.
  std::multimap<std::pair<double, std::ptrdiff_t>, Suspect, std::greater<>> in_order;
  for (auto& [line, score] : scores) {
    const std::string_view text = text_of(program_.sources(), line);
    if (has_statement(text))
      in_order.emplace(std::pair(score.ochiai, count_operators(text)),
                       Suspect{line, std::move(score.why)});
  }
  std::vector<Suspect> suspects;
  suspects.reserve(in_order.size());
  for (auto& [order, suspect] : in_order) suspects.push_back(std::move(suspect));
  // What few calls do scores well if no passing call does it, but that is too little to lead with.
  const auto strong = std::ranges::find_if(
      suspects, [&](const Suspect& suspect) { return !scores.at(suspect.line).is_weak; });
  if (strong != suspects.end()) std::rotate(suspects.begin(), strong, strong + 1);
  return suspects;
}

std::optional<SourceLine> Contrast::parting_line(const CallProfile& call) const {
  const Event* first_new = nullptr;
  for (const Event& event : call) {
    if (event.kind == Event::Kind::kBasicBlock && !passing_with_.contains(key_of(event)) &&
        (first_new == nullptr || event.time < first_new->time))
      first_new = &event;
  }
  if (first_new == nullptr) return std::nullopt;
  // Without optimisation, the decision to enter a block is made in the nearest one before it that
  // ran.
  std::uint32_t deciding = 0;
  for (const Event& event : call) {
    if (event.kind == Event::Kind::kBasicBlock && event.code < first_new->code)
      deciding = std::max(deciding, event.code);
  }
  const CodeMap& code = *program_.instrument();
  if (deciding == 0 || code.function_at(deciding) != code.function_at(first_new->code))
    return std::nullopt;
  const std::vector<SourceLine> lines = code.lines_of_basic_block(deciding);
  if (lines.empty() || !has_statement(text_of(program_.sources(), lines.back())))
    return std::nullopt;
  return lines.back();
}

std::string why_parting(bool had_to_be_refused) {
  return had_to_be_refused ? "Calls that are rightly refused go another way from here."
                           : "Calls that succeed go another way from here.";
}

std::vector<SourceLine> writing_lines(const CallProfile& call, const Program& program) {
  CallProfile in_order = call;
  std::ranges::stable_sort(in_order, {}, &Event::time);
  std::vector<SourceLine> lines;
  for (const Event& event : in_order) {
    if (event.kind != Event::Kind::kWrites) continue;
    if (const std::optional<SourceLine> line = program.instrument()->line_at(event.code))
      lines.push_back(*line);
  }
  return lines;
}

void Contrast::blame_likeliest(std::vector<BlamedLine>& lines,
                               const std::vector<CallProfile>& failing) const {
  for (const Suspect& suspect : rank(failing))
    blame(lines, program_.sources(), suspect.line, suspect.why);
}

}  // namespace buddylab
