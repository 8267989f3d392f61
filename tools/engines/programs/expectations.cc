#include "tools/engines/programs/expectations.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <csignal>
#include <utility>

#include "support/error.h"
#include "support/text/pattern.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

std::string escaped(std::string_view text) {
  std::string pattern;
  for (const char letter : text) {
    if (std::string_view(R"(\^$.|?*+()[]{})").find(letter) != std::string_view::npos)
      pattern += '\\';
    pattern += letter;
  }
  return pattern;
}

// A pattern for the whole numbers that are not below `least`: those with more digits, and those
// with as many whose first digit that differs is higher.
std::string at_least(std::string least) {
  least.erase(0, std::min(least.find_first_not_of('0'), least.size() - 1));
  std::string pattern = fmt::format(R"(0*(?:[1-9]\d{{{},}}|{})", least.size(), least);
  for (std::size_t i = 0; i < least.size(); ++i) {
    if (least[i] != '9')
      pattern += fmt::format(R"(|{}[{}-9]\d{{{}}})", least.substr(0, i), least[i] - '0' + 1,
                             least.size() - i - 1);
  }
  return pattern + R"()(?!\d))";
}

// The regular expression for an expected line. The names of its groups are added to `names`.
std::string pattern_of(std::string_view text, const std::map<std::string, std::string>& captures,
                       std::vector<std::string>& names) {
  // ???, ??{RE}??, ??{RE}=name??, ??>=N?? or ??name??
  static const Pattern hole(R"(^\?\?(?:(\?)|\{(.*?)\}(?:=(\w+))?\?\?|>=(\d+)\?\?|(\w+)\?\?))");
  std::string pattern = text.starts_with(' ') ? R"(\s*)" : "";
  text = trim(text);
  while (!text.empty()) {
    const std::optional<Pattern::Groups> found =
        text.starts_with("?\?") ? hole.search(text) : std::nullopt;
    const Pattern::Groups parts =
        found.value_or(Pattern::Groups{std::string(1, text[0]), "", "", "", "", ""});
    text.remove_prefix(parts[0].size());
    if (!found || !parts[5].empty()) {
      pattern += escaped(captures.contains(parts[5]) ? captures.at(parts[5]) : parts[0]);
    } else if (!parts[3].empty()) {
      pattern += "(" + parts[2] + ")";
      names.push_back(parts[3]);
    } else {
      // The spaces before it stand for any white space.
      if (pattern.ends_with(' ')) pattern.erase(pattern.find_last_not_of(' ') + 1) += R"(\s+)";
      pattern += !parts[1].empty()   ? ".*"
                 : !parts[4].empty() ? at_least(parts[4])
                                     : "(?:" + parts[2] + ")";
    }
  }
  return pattern + R"(\s*)";
}

std::string quote(std::string_view line) {
  return '"' + spell_out_lookalikes(excerpt(line, 160)) + '"';
}

}  // namespace

Expectations::Expectations(std::string_view text, const std::string& source) {
  std::size_t number = 0;
  for (const std::string_view whole : split_lines(text)) {
    ++number;
    code_.append(whole.starts_with("//!") ? "" : whole).append("\n");
    if (description_.empty() && whole.starts_with("// ")) description_ = trim(whole.substr(3));
    if (!whole.starts_with("//!")) continue;
    const std::string_view line = trim(whole);
    if (line == "//! ?\?\?") {
      may_skip_at_end_ = true;
    } else if (line == "//!!UNORDERED") {
      is_unordered_ = true;
    } else if (line == "//!!TIME") {
      is_slow_ = true;
    } else if (line == "//!!ABORT") {
      expects_abort_ = true;
    } else if (whole.starts_with("//! ")) {
      lines_.push_back({std::string(whole.substr(4)), std::exchange(may_skip_at_end_, false)});
      try {
        Captures none;
        matches(lines_.back(), "", none);
      } catch (const std::runtime_error&) {
        throw InputError(fmt::format("{}:{}: this line has a regular expression that is not valid",
                                     source, number));
      }
    } else if (line != "//!" && line != "//!!ALLOW_ASAN_WARNING" &&
               line != "//!!DISALLOW_ASAN_WARNING") {
      throw InputError(fmt::format(
          "{}:{}: expected \"//! TEXT\", //!!UNORDERED, //!!TIME or //!!ABORT, found {}", source,
          number, quote(line)));
    }
  }
}

bool Expectations::matches(const Line& line, std::string_view printed, Captures& captures) {
  std::vector<std::string> names;
  const std::optional<Pattern::Groups> found =
      Pattern(pattern_of(line.text, captures, names).c_str()).match(printed);
  for (std::size_t i = 0; found && i < names.size(); ++i) captures[names[i]] = (*found)[i + 1];
  return found.has_value();
}

std::optional<Expectations::Mismatch> Expectations::judge_output(std::string_view output) const {
  std::vector<Line> due = lines_;
  Captures captures;
  const auto mismatch = [&](std::string_view printed, std::string_view what) {
    std::string expected = due.empty() ? "" : std::string(trim(due[0].text));
    for (const auto& [name, value] : captures)
      expected = replace_all(expected, fmt::format("?\?{}?\?", name), value);
    return Mismatch{expected, std::string(printed.substr(0, 300)),
                    fmt::format("The program {}, where {} was expected.", what,
                                due.empty() ? "no more output" : quote(expected))};
  };
  for (const std::string_view printed : split_lines(output)) {
    const auto last = is_unordered_ || due.empty() ? due.end() : due.begin() + 1;
    const auto found = std::find_if(
        due.begin(), last, [&](const Line& line) { return matches(line, printed, captures); });
    if (found != last) {
      due.erase(found);
      continue;
    }
    // Statistics are printed after the call that should have stopped the program.
    const bool has_gone_on =
        expects_abort_ && (printed.starts_with("alloc count") || printed.starts_with("alloc size"));
    if (due.empty() ? !may_skip_at_end_ || has_gone_on : !due[0].may_skip_before)
      return mismatch(printed, "printed " + quote(printed));
  }
  return due.empty() ? std::nullopt : std::optional(mismatch("", "printed no more"));
}

std::optional<Expectations::Mismatch> Expectations::judge(std::string_view output,
                                                          const Ending& ending) const {
  const bool ends_well = ending.kind == Ending::Kind::kExited && ending.status == 0;
  const bool is_stopped =
      ending.kind != Ending::Kind::kExited && ending.kind != Ending::Kind::kCrashed;
  const std::string how =
      fmt::format("The program {}.", ending.kind == Ending::Kind::kTimedOut
                                         ? "did not finish within its time limit"
                                         : ending.description);
  if (is_stopped) return Mismatch{.message = how};
  if (std::optional<Mismatch> found = judge_output(output)) {
    if (!ends_well) found->message += " " + replace_all(how, "The program", "In the end it");
    return found;
  }
  if (ends_well)
    return expects_abort_
               ? std::optional(
                     Mismatch{.expected = "abort",
                              .message = "The program went on, where it should have been aborted."})
               : std::nullopt;
  // Older tests do not say when they expect an abort, so one that follows the expected lines
  // passes.
  const bool is_announced =
      !output.empty() &&
      (expects_abort_ ||
       (!lines_.empty() && (ending.kind == Ending::Kind::kExited || ending.signal == SIGABRT)));
  return is_announced ? std::nullopt : std::optional(Mismatch{.message = how});
}

}  // namespace buddylab
