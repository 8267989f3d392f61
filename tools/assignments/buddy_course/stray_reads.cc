// A realloc that copies the new size, and not the old one, reads on into the next block. No result
// shows that, so the calls are made in the instrumented build, which records what is read.
#include <fmt/core.h>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "golden/model/buddy_rules.h"
#include "golden/trace/step.h"
#include "golden/trace/trace.h"
#include "tools/assignments/buddy_course/buddy_course.h"
#include "tools/assignments/buddy_course/fitting.h"
#include "tools/driver/wire.h"
#include "tools/grader/findings/cause.h"
#include "tools/grader/findings/lines.h"
#include "tools/grader/outcome.h"
#include "tools/submission/inspect/code_map.h"

namespace buddylab {
namespace {

// Either of two buddies grows, since either may be the lower. The realloc is the last step.
std::vector<Trace> one_buddy_grows(const Grading& /*grading*/, const Rules& rules) {
  const BuddyRules& course = *rules.buddies;
  const unsigned order = course.least_order();
  std::vector<Trace> traces;
  for (const char* const name : {"a", "b"}) {
    const std::string text =
        fmt::format("init 0 0\na = malloc {0}\nb = malloc {0}\nc = realloc {1} {2}\n",
                    course.most_request(order), name, course.middle_request(order + 2));
    traces.push_back(with_course_init(parse_trace(text, ""), rules));
  }
  return traces;
}

// The realloc's first read of the other block's bytes.
std::optional<wire::Event> read_of_other_block(const Program& program, const Trace& trace) {
  const ProfiledRun run = run_confined(
      program, trace, {.probe = {.enabled = 1, .detail = wire::ProbeSettings::Detail::kAccesses}});
  if (run.steps.size() < trace.steps.size() || run.profiles.size() < trace.steps.size())
    return std::nullopt;
  const std::size_t other = run.steps.back().passed == run.steps[1].returned ? 2 : 1;
  const std::uint64_t start = run.heapstart + static_cast<std::uint64_t>(run.steps[other].returned);
  for (const wire::Event& event : run.profiles[trace.steps.size() - 1]) {
    const bool is_copy = event.kind == wire::Event::Kind::kCopy;
    const std::uint64_t from = is_copy ? event.detail : event.address;
    if ((is_copy || event.kind == wire::Event::Kind::kLoad) &&
        from < start + trace.steps[other].size && from + event.size > start)
      return event;
  }
  return std::nullopt;
}

}  // namespace

CheckSpec stray_read_check(const Definition& definition) {
  CheckSpec check = buddy_course_check(definition, "realloc/reads-only-its-block",
                                       "A block that grows is copied no further than its old end.",
                                       one_buddy_grows);
  check.run = [run = check.run](const Grading& grading) {
    Outcome outcome = run(grading);
    const Program& program = grading.program;
    if (!outcome.has_passed() || program.instrument() == nullptr) return outcome;
    for (const Trace& trace : record_of(outcome)->traces) {
      const std::optional<wire::Event> read = read_of_other_block(program, trace);
      if (!read) continue;
      Explanation explanation{.observed = fmt::format("`{}` read bytes of the other live block.",
                                                      format_step(trace, trace.steps.back())),
                              .cause = cause("realloc-copies-new-size"),
                              .reproducer = format_trace(trace)};
      if (const std::optional<SourceLine> line = program.instrument()->line_at(read->code))
        blame(explanation.lines, program.sources(), *line, "This line read them.");
      return Outcome::failed(std::move(explanation));
    }
    return outcome;
  };
  return check;
}

}  // namespace buddylab
