#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "golden/replay/ending.h"

namespace buddylab {

// What a test program must print, as its own //! comments say. docs/own-assignment.md has the
// syntax.
class Expectations {
 public:
  // The first point at which a run goes wrong.
  struct Mismatch {
    std::string expected;  // The line that was due, if any.
    std::string printed;   // The line that came instead, if any.
    std::string message;
  };

  // `source` names the file in messages. Throws InputError if a comment cannot be used.
  Expectations(std::string_view text, const std::string& source);

  // Its first ordinary comment.
  const std::string& description() const { return description_; }
  // The program, with the lines of the expectations left empty.
  const std::string& code() const { return code_; }
  bool is_slow() const { return is_slow_; }

  std::optional<Mismatch> judge(std::string_view output, const Ending& ending) const;

 private:
  using Captures = std::map<std::string, std::string>;

  struct Line {
    std::string text;
    bool may_skip_before;
  };

  static bool matches(const Line& line, std::string_view printed, Captures& captures);
  std::optional<Mismatch> judge_output(std::string_view output) const;

  std::string description_;
  std::string code_;
  std::vector<Line> lines_;
  bool may_skip_at_end_ = false;
  bool is_unordered_ = false;
  bool is_slow_ = false;
  bool expects_abort_ = false;
};

}  // namespace buddylab
