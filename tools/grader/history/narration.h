#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "tools/grader/history/history.h"
#include "tools/grader/history/trail.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

// Puts accesses into words, and collects their lines, to make one Trail.
class Narrator {
 public:
  explicit Narrator(const History& history) : history_(history) {}

  void say(const std::string& sentence);
  // Says when, where and what a write wrote, and what it replaced. It also shows its line.
  void tell_of_write(History::Index index);
  // Shows the line of an access. The first that is shown is the one that the trail is about.
  void show(History::Index index, const std::string& why);
  // Returns nullopt if no line of the submission was shown. `words` are those that are at odds.
  std::optional<Trail> finish(Trail::Kind kind, const std::vector<std::uint64_t>& words = {});

  std::string name_call(std::size_t call) const;      // Such as "`free a`".
  std::string name_line(History::Index index) const;  // Such as "line 26, in enlist".
  std::string name_address(std::uint64_t address) const;
  // What an access read or wrote, such as "a pointer to offset 24".
  std::string value_of(History::Index index) const;

 private:
  std::vector<StackFrame> frames_of(History::Index index) const {
    return history_.deciding_frames(history_[index]);
  }

  const History& history_;
  Trail trail_;
  History::Index first_shown_ = 0;
  std::vector<BlamedLine> callers_;
};

}  // namespace buddylab
