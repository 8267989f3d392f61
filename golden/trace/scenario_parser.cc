#include "golden/trace/scenario_parser.h"

#include <fmt/core.h>

#include <charconv>

#include "golden/trace/step.h"
#include "support/error.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {

Trace parse_scenario(std::string_view bytes, const std::string& source) {
  const std::string text = decode_text(bytes);
  Trace trace{.source = source, .steps = {{.op = Op::kInit, .initial_size = 10}}};
  if (text.starts_with("# ")) trace.description = trim(split_lines(text)[0].substr(2));
  std::uint32_t number = 0;
  for (const std::string_view line : split_lines(text)) {
    ++number;
    const std::string command = lower(trim(line.substr(0, line.find('#'))));
    if (command == "q") break;
    if (command.empty() || command == "p" || command == "h") continue;
    const std::string_view digits = trim(std::string_view(command).substr(1));
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if ((command[0] != 'a' && command[0] != 'f') || error != std::errc() || end != digits.end() ||
        trace.steps.size() == kMaxSteps)
      throw InputError(fmt::format("{}:{}: expected aSIZE, fNUMBER, p or q, found \"{}\"", source,
                                   number, excerpt(trim(line), 40)));
    // An allocation that has not been made stands for NULL.
    const Name block = value >= 1 && value <= trace.names.size() ? value - 1 : kNull;
    trace.steps.push_back(
        command[0] == 'a'
            ? Step{.op = Op::kMalloc, .result = trace.add_name(), .line = number, .size = value}
            : Step{.op = Op::kFree, .pointer = block, .line = number});
  }
  return trace;
}

}  // namespace buddylab
