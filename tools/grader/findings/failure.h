#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "golden/replay/ending.h"
#include "tools/driver/wire.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/history/recording.h"
#include "tools/grader/history/trail.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"

namespace buddylab {

struct Grading;
struct Outcome;

// What a student is told about one failure.
struct Explanation {
  std::string observed;  // What happened, and what was expected.
  Cause cause;
  std::string reproducer;
  ReproducerLanguage reproducer_language = ReproducerLanguage::kTrace;
  std::vector<HeapFrame> frames;
  std::vector<BlamedLine> lines;
  // Of the calls that it shows. An engine sets it if they are another check's.
  Disclosure disclosure = Disclosure::kAll;
  std::optional<Stage> stage;  // Of the calls that it shows. By default it is the check's.
  std::optional<HeapPicture> picture;
};

// What a debugger needs in order to stop in the call that goes wrong.
struct FailingCall {
  std::string text;                // Such as "free a".
  std::string function;            // The submission's function that it calls.
  std::string request;             // For the driver.
  std::size_t records_before = 0;  // See wire::Preamble.
};

// One run that went wrong, with all that is needed to look into it. An engine that can repeat and
// shrink its runs makes a subclass. The pass in findings.h decides which of these functions are
// called, and none of them can change a verdict.
struct Failure {
  explicit Failure(Explanation as_it_stands) : explanation(std::move(as_it_stands)) {}
  virtual ~Failure() = default;

  // Makes the same calls again, in the same way. It returns false only if they all go right.
  virtual bool happens_again() const { return true; }
  // Makes them in the instrumented build, and returns the profile of the one that stops.
  virtual CallProfile watch(const wire::ProbeSettings& /*probe*/) const { return {}; }
  // The same, with every access of every call. For `checker`, see wire::ProbeSettings.
  virtual std::optional<Recording> record(std::uint32_t /*checker*/) const { return std::nullopt; }
  virtual std::optional<FailingCall> failing_call() const { return std::nullopt; }
  // Finds fewer calls that go wrong in the same way, and the best name for the mistake.
  // `known_causes` are those of the checks that were run before this one.
  virtual void shrink_and_name(const std::set<std::string>& /*known_causes*/) {}
  // A check stops at its first failure, which may hide others. This runs the rest of the check
  // whose `outcome` this is, overlooking this kind of mistake, and returns the failure that then
  // shows.
  virtual std::shared_ptr<Failure> look_past(const Outcome& /*outcome*/) const { return nullptr; }
  // Fills up the lines. It is called for each of `examples`, the example of each finding.
  virtual void find_lines(const Grading& /*grading*/, std::span<Failure* const> /*examples*/) {}

  Explanation explanation;
  std::string symptom;    // Any text that is the same for failures that look alike.
  std::size_t calls = 0;  // How many the reproducer makes.
  // Whether they are all ordinary calls in ordinary conditions: no NULL, damage, limit and so on.
  bool is_ordinary = false;
  Ending ending;  // How the call that went wrong ended, if it did not return.
  // The program that was run, if the calls can be made again.
  const Program* program = nullptr;
  // The "file:line" at which that call stopped, or else that wrote a wrong byte, if it is known.
  std::string place;
  std::string crashed_in;  // The function that holds that line, if the call crashed.
  // The "file:line" of a small edit that was found to mend it, if there is one.
  std::string mended_at;
  std::vector<SourceLine> ranked_lines;  // Those that the faulty call ran, the likeliest first.
  std::optional<Trail> trail;
  std::optional<Stage> unwritten;  // The stage of its calls, if that function does nothing yet.
};

}  // namespace buddylab
