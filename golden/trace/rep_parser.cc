#include "golden/trace/rep_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <unordered_map>

#include "golden/trace/scenario_parser.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

constexpr int kHeaderLines = 4;
constexpr std::uint8_t kMinSize = 4;
constexpr std::uint64_t kLeastArena = 1 << 16;
constexpr std::uint64_t kMostArena = std::uint64_t{1} << 36;
constexpr std::uint64_t kBlockOverhead = 64;  // As much as any variant's header.

class RepParser {
 public:
  explicit RepParser(const std::string& source)
      : trace_{.source = source, .steps = {{.op = Op::kInit}}} {}

  // `headers` is how many lines of the header to take as read.
  Trace parse(std::string_view text, int headers) {
    if (text.starts_with("# ")) trace_.description = trim(split_lines(text)[0].substr(2));
    for (const std::string_view line : split_lines(text)) {
      ++line_;
      rest_ = trim(line.substr(0, line.find('#')));
      if (rest_.empty()) continue;
      if (headers < kHeaderLines) {
        number("one of the four numbers of the header", INT64_MIN, INT64_MAX);
        ++headers;
      } else {
        add_step();
      }
      if (!rest_.empty()) expected("the end of the line", word());
    }
    if (headers < kHeaderLines) fail("the file ends inside its header of four lines");
    Step& init = trace_.steps.front();
    init.initial_size = std::bit_width(std::clamp(2 * peak_, kLeastArena, kMostArena) - 1);
    init.min_size = kMinSize;
    return std::move(trace_);
  }

 private:
  struct Id {
    Name name;
    std::uint64_t footprint = 0;  // The size of its buddy block, or 0 while it is not allocated.
  };

  void add_step() {
    if (trace_.steps.size() == kMaxSteps) {
      fail(fmt::format("the trace is longer than the limit of {} steps", kMaxSteps));
    }
    const std::string_view given = word();
    const std::string letter = lower(given);
    if (letter != "a" && letter != "r" && letter != "f") expected("a, r or f", given);
    Id& id = find(number("an id", letter == "f" ? -1 : 0, INT64_MAX));

    Step step{.op = letter == "a"   ? Op::kMalloc
                    : letter == "r" ? Op::kRealloc
                                    : Op::kFree,
              .line = line_};
    if (step.op != Op::kMalloc) {
      // An id that is not allocated is passed as NULL, because its old address may belong to
      // another block by now.
      step.pointer = id.footprint != 0 ? id.name : kNull;
      held_ -= id.footprint;
    }
    if (step.op != Op::kFree) {
      step.result = id.name;
      step.size = number("a size from 0 to 4294967295", 0, UINT32_MAX);
    }
    id.footprint = step.size == 0 ? 0 : std::bit_ceil(step.size + kBlockOverhead);
    held_ += id.footprint;
    peak_ = std::max(peak_, held_);
    trace_.steps.push_back(step);
  }

  Id& find(std::int64_t number) {
    const auto [entry, is_new] = ids_.try_emplace(number);
    if (is_new) entry->second.name = trace_.add_name();
    return entry->second;
  }

  std::string_view word() {
    const std::string_view found = rest_.substr(0, rest_.find_first_of(" \t"));
    rest_ = trim(rest_.substr(found.size()));
    return found;
  }

  std::int64_t number(std::string_view what, std::int64_t least, std::int64_t most) {
    const std::string_view digits = word();
    std::int64_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if (error != std::errc() || end != digits.end() || value < least || value > most) {
      expected(what, digits);
    }
    return value;
  }

  [[noreturn]] void expected(std::string_view what, std::string_view found) const {
    fail(found.empty() ? fmt::format("expected {}, but the line ends", what)
                       : fmt::format("expected {}, found \"{}\"", what, excerpt(found, 40)));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", trace_.source, std::max(line_, 1U), cause));
  }

  Trace trace_;
  std::unordered_map<std::int64_t, Id> ids_;
  std::string_view rest_;
  std::uint32_t line_ = 0;
  std::uint64_t held_ = 0;
  std::uint64_t peak_ = 0;
};

}  // namespace

Trace parse_rep(std::string_view bytes, const std::string& source) {
  return RepParser(source).parse(decode_text(bytes), 0);
}

Trace parse_script(std::string_view bytes, const std::string& source) {
  return RepParser(source).parse(decode_text(bytes), kHeaderLines);
}

Trace read_trace_or_rep(const std::string& path) {
  const std::string text = decode_text(read_file(path));
  if (extension_of(path) == ".script") return parse_script(text, path);
  if (extension_of(path) == ".in") return parse_scenario(text, path);
  const std::size_t start = text.find_first_not_of(" \t\n");
  const bool numeric = start != std::string::npos && text[start] >= '0' && text[start] <= '9';
  return numeric || extension_of(path) == ".rep" ? parse_rep(text, path) : parse_trace(text, path);
}

}  // namespace buddylab
