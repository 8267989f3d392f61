#include "golden/run.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

#include "golden/files.h"

namespace buddylab {
namespace {

// What `action` prints to standard output.
std::string capture(const std::function<void()>& action) {
  const Descriptor sink = Descriptor::in_memory();
  std::fflush(stdout);
  const Descriptor saved(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0));
  if (saved.get() < 0 || dup2(sink.get(), STDOUT_FILENO) < 0) {
    throw std::system_error(errno, std::generic_category(), "cannot capture standard output");
  }
  action();
  std::fflush(stdout);
  dup2(saved.get(), STDOUT_FILENO);
  return sink.contents();
}

std::string outcome(const Step& step, const Observation& seen) {
  std::string text;
  if (step.op == Op::kFree) text = seen.status == 0 ? ": ok" : ": refused";
  if (step.op == Op::kMalloc || step.op == Op::kRealloc) {
    text = seen.returned == kNullAddress ? ": null" : ": ok";
  }
  return seen.damaged == 0 ? text : text + " (a block lost its contents)";
}

}  // namespace

Run run_here(const Trace& trace, const Functions& allocator,
             const std::function<void(std::size_t, void*)>& after_step) {
  Simulator heap({.fill = Fill::kJunk});
  Replay replay(trace.steps, trace.names.size(), allocator, heap);
  Run run;
  run.steps.reserve(trace.steps.size());
  const auto advance = [&] { run.steps.push_back(replay.next()); };
  for (std::size_t i = 0; i < trace.steps.size(); ++i) {
    if (trace.steps[i].op == Op::kInfo) {
      run.printed[i] = capture(advance);
    } else {
      advance();
    }
    if (after_step) after_step(i, replay.usable() ? heap.start() : nullptr);
  }
  return run;
}

std::string transcript(const Trace& trace, const Run& run) {
  std::string text;
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const Step& step = trace.steps[i];
    text += "> " + format_step(trace, step) + outcome(step, run.steps[i]) + "\n";
    if (step.op == Op::kInfo) text += run.output(i);
    if (!text.ends_with('\n')) text += '\n';
  }
  if (run.ending != Ending::kComplete) {
    text += "> " + format_step(trace, trace.steps.at(run.steps.size())) + ": " + run.how + "\n";
  }
  return text;
}

}  // namespace buddylab
