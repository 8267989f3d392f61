#include "tools/grader/history/own_checker.h"

#include <fmt/core.h>
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/driver/wire.h"
#include "tools/grader/findings/lines.h"
#include "tools/submission/find/c_tokens.h"
#include "tools/submission/inspect/code_map.h"

namespace buddylab {
namespace {

struct Checker {
  std::string name;
  std::uint32_t place;
  std::uint64_t result_mask;  // The bits of its result that mean anything.
};

std::optional<Checker> find_checker(const Program& program) {
  static const Pattern usual_name(
      "(mm_)?(check_?heap|heap_?check(er)?|validate_?heap|heap_?consistency)|mm_check(er)?");
  const std::string& declared = program.interface().roles.info;
  const CodeMap& code = *program.instrument();
  for (const auto& [place, function] : code.functions()) {
    const bool is_declared = program.interface().adapter && function.name == declared;
    if (!is_declared && !usual_name.match(lower(function.name))) continue;
    const std::optional<SourceLine> start = code.line_at(static_cast<std::uint32_t>(place + 1));
    if (!start) continue;
    // Its code starts at its opening brace, which may be on the line after its name.
    const std::string head =
        fmt::format("{}\n{}", text_of(program.sources(), {start->file, start->number - 1}),
                    text_of(program.sources(), *start));
    const std::vector<std::string_view> tokens = c_tokens(head);
    const auto name = std::ranges::find(tokens, function.name);
    if (name == tokens.begin() || name == tokens.end()) continue;
    // It is not known what a pointer or a second parameter would have to be.
    if (std::any_of(name, std::find(name, tokens.end(), ")"),
                    [](std::string_view token) { return token == "*" || token == ","; }))
      continue;
    return Checker{function.name, static_cast<std::uint32_t>(place),
                   name[-1] == "void"  ? 0U
                   : name[-1] == "int" ? UINT32_MAX
                                       : UINT8_MAX};
  }
  return std::nullopt;
}

}  // namespace

std::string ask_own_checker(const Failure& failure, const Recording& plain) {
  const std::optional<Checker> checker = find_checker(*plain.program);
  const std::optional<Recording> checked = checker ? failure.record(checker->place) : std::nullopt;
  std::uint64_t sound_result = 0;
  bool always_prints = false;
  for (std::size_t i = 0; checked && i < std::min(checked->calls.size(), plain.calls.size()); ++i) {
    const Recording::Call& call = checked->calls[i];
    const auto check =
        std::ranges::find(call.events, wire::Event::Kind::kChecker, &wire::Event::kind);
    if (check == call.events.end()) break;
    const std::uint64_t result = check->value & checker->result_mask;
    const std::string_view said =
        trim(std::string_view(call.printed)
                 .substr(std::min(call.printed.size(), plain.calls[i].printed.size())));
    if (i == 0) {
      sound_result = result;
      always_prints = !said.empty();
    }
    const bool has_returned = check->detail == 1;
    const bool has_words = !said.empty() && !always_prints;
    if (has_returned && result == sound_result && !has_words) continue;
    const std::string deed =
        has_words      ? fmt::format("says \"{}\"", excerpt(split_lines(said)[0], 160))
        : has_returned ? fmt::format("returns {}", static_cast<std::int32_t>(result))
                       : "does not return";
    return fmt::format("Your {} first objects after `{}`, which is call {}: it {}.", checker->name,
                       call.text, i + 1, deed);
  }
  return "";
}

}  // namespace buddylab
