#include "tools/grader/compile/exchange.h"

#include <fmt/core.h>
#include <sys/random.h>

#include <csignal>
#include <utility>

#include "golden/text.h"
#include "tools/grader/compile/records.h"

namespace buddylab {
namespace {

// Running out of time under Valgrind costs no marks, so this need not be generous.
constexpr double kValgrindPatience = 6;
constexpr double kStartUpSeconds = 30;

void put_under_valgrind(Job& job, const std::string& scratch) {
  // Debian's `valgrind` is a shell script that starts this.
  std::optional<std::string> valgrind = find_program("valgrind.bin");
  if (!valgrind) valgrind = find_program("valgrind");
  if (!valgrind) throw std::runtime_error("Valgrind is not installed; install it, or pass --quick");
  job.role = Job::Role::kProgramUnderValgrind;
  job.readable = {job.arguments[0], folder_of(folder_of(*valgrind)) + "/libexec/valgrind",
                  folder_of(folder_of(*valgrind)) + "/lib/valgrind"};
  job.arguments.insert(job.arguments.begin(),
                       {*valgrind, "--quiet", "--command-line-only=yes", "--log-fd=1", "--vgdb=no",
                        "--leak-check=no", "--error-limit=no", "--read-inline-info=no",
                        "--fullpath-after=", "--num-callers=24"});
  job.scratch = scratch;
  job.cpu_seconds = std::max(job.cpu_seconds, kStartUpSeconds);
  job.memory_bytes += std::uint64_t{4} << 30;
}

std::string describe_signal(int signal) {
  switch (signal) {
    case SIGSEGV:
      return "crashed (segmentation fault)";
    case SIGFPE:
      return "crashed (division by zero)";
    case SIGABRT:
      return "aborted";
    default:
      return fmt::format("crashed (signal {})", signal);
  }
}

Stop describe(const Outcome& outcome, RecordReader::State state, const Limits& limits) {
  using End = Outcome::End;
  if (state == RecordReader::State::kFlooded) {
    return {Ending::kFlooded,
            fmt::format("printed more than the limit of {} KiB", limits.output_kib)};
  }
  if (state == RecordReader::State::kGarbled)
    return {Ending::kCrashed, "overwrote the grader's driver"};
  if (outcome.end == End::kStalled || outcome.end == End::kBlocked) {
    return {Ending::kTimedOut, "did not return within its time limit"};
  }
  if (outcome.end == End::kOutOfTime ||
      (outcome.end == End::kSignalled && outcome.code == SIGXCPU)) {
    return {Ending::kTimedOut,
            fmt::format("was stopped: the calls so far took over the time limit of {} s",
                        limits.trace_seconds)};
  }
  // A failed assertion, or the reason for an exit, is the last thing on standard error.
  const auto lines = split_lines(trim(outcome.errors));
  const std::string said =
      lines.empty() ? "" : " after saying \"" + excerpt(lines.back(), 200) + '"';
  if (outcome.end == End::kExited) {
    return {Ending::kExited, fmt::format("called exit({}){}", outcome.code, said)};
  }
  if (outcome.code == SIGKILL)
    throw std::runtime_error("the program was killed; the machine may be out of memory");
  return {Ending::kCrashed, describe_signal(outcome.code) + said};
}

}  // namespace

Stop converse(const Program& program, const Exchange& exchange) {
  const Limits& limits = program.limits();
  const Filter& filter = program.sandbox().running_filter();
  const std::string_view filter_bytes(reinterpret_cast<const char*>(filter.data()),
                                      filter.size() * sizeof(sock_filter));
  wire::Preamble preamble{.filter_bytes = filter_bytes.size(),
                          .request_bytes = exchange.request.size()};
  if (getentropy(&preamble.marker, sizeof preamble.marker) != 0)
    throw std::runtime_error("no entropy");

  const double call_seconds =
      limits.call_seconds * (exchange.under_valgrind ? kValgrindPatience : 1);
  bool ready = false;
  std::optional<double> calls;
  RecordReader reader(preamble.marker, limits.output_kib << 10,
                      [&](std::string_view record, std::string_view printed) {
                        calls = std::exchange(ready, true) ? exchange.take(record, printed) : 1;
                        return calls.has_value();
                      });
  RecordReader::State state = RecordReader::State::kReading;

  Job job{.arguments = {program.path()},
          .folder = "/",
          .input = fmt::format("{}{}{}", bytes_of(preamble), filter_bytes, exchange.request),
          .cpu_seconds = limits.trace_seconds,
          .allowance = kStartUpSeconds,
          .memory_bytes = (limits.memory_mib << 20) + program.writable_bytes() +
                          exchange.heap_bytes + 8 * exchange.request.size()};
  job.watcher = [&](std::string_view bytes) {
    calls.reset();
    state = reader.feed(bytes);
    return Job::Reaction{state != RecordReader::State::kReading,
                         calls ? std::optional(*calls * call_seconds) : std::nullopt};
  };
  std::optional<TempFolder> scratch;
  if (exchange.under_valgrind) put_under_valgrind(job, scratch.emplace().path());

  const Outcome outcome = program.sandbox().run(job);
  if (!ready) {
    throw std::runtime_error(fmt::format("{} did not start (status {}): {}{}",
                                         name_of(job.arguments[0]), outcome.code, reader.rest(),
                                         outcome.errors));
  }
  Stop stop = describe(outcome, state, limits);
  stop.printed = reader.rest();
  stop.cpu_seconds = outcome.cpu_seconds;
  return stop;
}

}  // namespace buddylab
