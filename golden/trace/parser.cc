// A recursive-descent parser for the trace language, which has one step on each line.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <unordered_map>

#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "support/error.h"
#include "support/text/encoding.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_word(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

class Parser {
 public:
  explicit Parser(const std::string& source) { trace_.source = source; }

  Trace parse(std::string_view text) {
    for (const std::string_view line : split_lines(text)) {
      ++line_;
      const std::size_t comment = line.find('#');
      rest_ = line.substr(0, comment);
      if (!at_end()) {
        add_step();
      } else if (comment != std::string_view::npos && trace_.steps.empty()) {
        if (!trace_.description.empty()) trace_.description += ' ';
        trace_.description += trim(line.substr(comment + 1));
      }
    }
    line_ = std::max(line_, 1U);
    if (!initialised_) fail("the trace has no init step, such as \"init 15 12\"");
    return std::move(trace_);
  }

 private:
  void add_step() {
    if (trace_.steps.size() == kMaxSteps) {
      fail(fmt::format("the trace is longer than the limit of {} steps", kMaxSteps));
    }
    const std::string_view whole = rest_;
    std::string_view target = take(is_word);
    if (target.empty() || !take('=')) {
      target = {};
      rest_ = whole;
    }
    Step step = call();
    if (!at_end()) expected("the end of the line");
    if (step.op == Op::kInit && initialised_) fail("a trace may have only one init step");
    initialised_ = initialised_ || step.op == Op::kInit;
    if (!initialised_ && step.op != Op::kLimit) fail("init must come before this step");
    if (!target.empty()) {
      if (step.op != Op::kMalloc && step.op != Op::kRealloc) {
        fail("only malloc and realloc return a pointer that can be named");
      }
      step.result = define(target);
    }
    step.line = line_;
    trace_.steps.push_back(step);
  }

  Step call() {
    const std::string_view whole = rest_;
    const std::string keyword = lower(take(is_letter));
    if (keyword == "init") {
      return {.op = Op::kInit,
              .initial_size = static_cast<std::uint8_t>(number("initial_size", UINT8_MAX)),
              .min_size = static_cast<std::uint8_t>(number("min_size", UINT8_MAX))};
    }
    if (keyword == "malloc") return {.op = Op::kMalloc, .size = number("a size", UINT32_MAX)};
    if (keyword == "free") return with_pointer(Op::kFree);
    if (keyword == "realloc") {
      Step step = with_pointer(Op::kRealloc);
      step.size = number("a size", UINT32_MAX);
      return step;
    }
    if (keyword == "limit") {
      const std::string_view argument = rest_;
      if (lower(take(is_word)) == "off") return {.op = Op::kLimit, .size = kLimitOff};
      rest_ = argument;
      return {.op = Op::kLimit, .size = number("a number of bytes or \"off\"", INT64_MAX)};
    }
    if (keyword == "info") return {.op = Op::kInfo};
    rest_ = whole;
    expected("init, malloc, free, realloc, limit or info");
  }

  Step with_pointer(Op op) {
    const std::string_view whole = rest_;
    const std::string_view word = take(is_word);
    if (word.empty() || is_digit(word[0])) {
      rest_ = whole;
      expected("a pointer (NAME, NAME+BYTES, null or outside)");
    }
    if (const Name name = constant(word); name != kNoName) return {.op = op, .pointer = name};
    const auto found = names_.find(word);
    if (found == names_.end()) {
      fail(fmt::format("\"{}\" has not been given a value", excerpt(word, 40)));
    }
    Step step{.op = op, .pointer = found->second};
    const bool subtracts = take('-');
    if (subtracts || take('+')) step.offset = number("an offset", std::uint64_t{1} << 48);
    if (subtracts) step.offset = -step.offset;
    return step;
  }

  static Name constant(std::string_view word) {
    const std::string folded = lower(word);
    return folded == "null" ? kNull : folded == "outside" ? kOutside : kNoName;
  }

  Name define(std::string_view word) {
    if (is_digit(word[0]) || constant(word) != kNoName || word.size() > 64) {
      fail(fmt::format("\"{}\" cannot be the name of a pointer", excerpt(word, 40)));
    }
    const auto [entry, is_new] = names_.try_emplace(word, static_cast<Name>(trace_.names.size()));
    if (is_new) trace_.names.emplace_back(word);
    return entry->second;
  }

  std::uint64_t number(std::string_view what, std::uint64_t most) {
    const std::string_view whole = rest_;
    const std::string_view word = take(is_word);
    const bool hex = word.starts_with("0x") || word.starts_with("0X");
    std::uint64_t value = 0;
    const auto [end, error] =
        std::from_chars(word.begin() + (hex ? 2 : 0), word.end(), value, hex ? 16 : 10);
    if (error == std::errc::invalid_argument || end != word.end()) {
      rest_ = whole;
      expected(what);
    }
    if (error != std::errc() || value > most) {
      fail(fmt::format("{} is too large: the most is {}", excerpt(word, 40), most));
    }
    return value;
  }

  bool at_end() {
    // Text that is pasted from a word processor or a web page may hold no-break spaces.
    while ((rest_ = trim(rest_)).starts_with("\u00A0")) rest_.remove_prefix(2);
    return rest_.empty();
  }

  bool take(char c) {
    if (at_end() || rest_[0] != c) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view take(bool (*belongs)(char)) {
    if (at_end()) return rest_;
    const std::string_view word(rest_.begin(), std::ranges::find_if_not(rest_, belongs));
    rest_.remove_prefix(word.size());
    return word;
  }

  [[noreturn]] void expected(std::string_view what) {
    fail(at_end() ? fmt::format("expected {}, but the line ends", what)
                  : fmt::format("expected {}, found \"{}\"", what, excerpt(rest_, 40)));
  }

  [[noreturn]] void fail(std::string_view cause) const {
    throw InputError(fmt::format("{}:{}: {}", trace_.source, line_, cause));
  }

  Trace trace_;
  std::unordered_map<std::string_view, Name> names_;
  std::string_view rest_;
  std::uint32_t line_ = 0;
  bool initialised_ = false;
};

}  // namespace

Trace parse_trace(std::string_view bytes, const std::string& source) {
  return Parser(source).parse(decode_text(bytes));
}

}  // namespace buddylab
