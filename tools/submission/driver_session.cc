#include "tools/submission/driver_session.h"

#include <fmt/core.h>
#include <sys/random.h>

#include <algorithm>
#include <csignal>
#include <utility>

#include "golden/replay/ending.h"
#include "support/paths.h"
#include "support/temp_folder.h"
#include "support/text.h"
#include "tools/driver/wire.h"
#include "tools/sandbox/filters.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/plain_bytes.h"
#include "tools/submission/program.h"
#include "tools/submission/records.h"
#include "tools/submission/settings.h"
#include "tools/submission/toolchain.h"

namespace buddylab {
namespace {

// Each call's time limit is multiplied by this under Valgrind. Running out of time there costs no
// marks, so it need not be generous.
constexpr double kValgrindTimeScale = 2;
constexpr double kStartUpSeconds = 30;

void put_under_valgrind(Job& job, const std::string& scratch, bool tracks_origins) {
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
                        "--fullpath-after=", "--num-callers=24",
                        tracks_origins ? "--track-origins=yes" : "--track-origins=no"});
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

Ending ending_of(const ProcessResult& process, RecordReader::State state, const Limits& limits) {
  using End = ProcessResult::End;
  if (state == RecordReader::State::kFlooded) {
    return {.kind = Ending::Kind::kFlooded,
            .description = fmt::format("printed more than the limit of {} KiB", limits.output_kib)};
  }
  if (state == RecordReader::State::kGarbled)
    return {.kind = Ending::Kind::kCrashed, .description = "overwrote the grader's driver"};
  if (process.end == End::kStalled || process.end == End::kBlocked) {
    return {.kind = Ending::Kind::kTimedOut, .description = "did not return within its time limit"};
  }
  if (process.end == End::kOutOfTime) {
    return {.kind = Ending::Kind::kCutShort,
            .description = fmt::format("was not waited for, since the calls before it took {} s",
                                       limits.trace_seconds)};
  }
  // A failed assertion, or the reason for an exit, is the last thing on standard error.
  const auto lines = split_lines(trim(process.errors));
  const std::string said =
      lines.empty() ? "" : " after saying \"" + excerpt(lines.back(), 200) + '"';
  if (process.end == End::kExited) {
    return {.kind = Ending::Kind::kExited,
            .description = fmt::format("called exit({}){}", process.code, said)};
  }
  if (process.code == SIGKILL)
    throw std::runtime_error("the program was killed; the machine may be out of memory");
  return {.kind = Ending::Kind::kCrashed,
          .signal = process.code,
          .description = describe_signal(process.code) + said};
}

}  // namespace

DriverExit run_driver(const Program& program, const DriverSession& session) {
  const Limits& limits = program.limits();
  const Filter& filter = program.sandbox().running_filter();
  const std::string_view filter_bytes(reinterpret_cast<const char*>(filter.data()),
                                      filter.size() * sizeof(sock_filter));
  wire::Preamble preamble{.probe = session.probe,
                          .filter_bytes = filter_bytes.size(),
                          .request_bytes = session.request.size()};
  if (getentropy(&preamble.marker, sizeof preamble.marker) != 0)
    throw std::runtime_error("no entropy");

  const double call_seconds =
      limits.call_seconds * (session.under_valgrind ? kValgrindTimeScale : 1);
  bool ready = false;
  std::optional<double> time_multiple;
  std::vector<CallProfile> profiles;
  std::optional<std::string> printed_before_events;  // Set between the events and their record.
  const auto take = [&](std::string_view record, std::string_view printed) {
    if (!std::exchange(ready, true)) {
      time_multiple = 1;
    } else if (session.probe.enabled == 0) {
      time_multiple = session.take(record, printed);
    } else if (!printed_before_events) {
      printed_before_events = printed;
      CallProfile& profile = profiles.emplace_back(record.size() / sizeof(wire::Event));
      std::ranges::copy(record.substr(0, profile.size() * sizeof(wire::Event)),
                        reinterpret_cast<char*>(profile.data()));
      return true;
    } else {
      time_multiple = session.take(record, *std::exchange(printed_before_events, std::nullopt));
    }
    return time_multiple.has_value();
  };
  RecordReader reader(preamble.marker, limits.output_kib << 10, take);
  RecordReader::State state = RecordReader::State::kReading;

  Job job{.arguments = {program.path(session.probe.enabled != 0 ? Build::kInstrumented
                                                                : Build::kPlain)},
          .folder = "/",
          .input = fmt::format("{}{}{}", bytes_of(preamble), filter_bytes, session.request),
          .cpu_seconds = limits.trace_seconds,
          .first_deadline = kStartUpSeconds,
          .memory_bytes = (limits.memory_mib << 20) + program.writable_bytes() +
                          session.heap_bytes + 8 * session.request.size()};
  job.watcher = [&](std::string_view bytes) {
    time_multiple.reset();
    state = reader.feed(bytes);
    return Job::Reaction{
        state != RecordReader::State::kReading,
        time_multiple ? std::optional(*time_multiple * call_seconds) : std::nullopt};
  };
  std::optional<TempFolder> scratch;
  if (session.under_valgrind)
    put_under_valgrind(job, scratch.emplace().path(), session.tracks_origins);

  const ProcessResult process = program.sandbox().run(job);
  if (!ready) {
    throw std::runtime_error(fmt::format("{} did not start (status {}): {}{}",
                                         name_of(job.arguments[0]), process.code, reader.rest(),
                                         process.errors));
  }
  return {ending_of(process, state, limits), std::string(reader.rest()), process.cpu_seconds,
          std::move(profiles)};
}

}  // namespace buddylab
