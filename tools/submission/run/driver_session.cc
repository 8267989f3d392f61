#include "tools/submission/run/driver_session.h"

#include <fmt/core.h>
#include <sys/random.h>
#include <algorithm>
#include <csignal>
#include <cstddef>
#include <set>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "support/files/paths.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tools/sandbox/filters.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/inspect/code_map.h"
#include "tools/submission/inspect/elf_tables.h"
#include "tools/submission/run/plain_bytes.h"
#include "tools/submission/run/records.h"
#include "tools/submission/settings.h"

namespace buddylab {
namespace {

// Each call's time limit is multiplied by this under Valgrind, which is about that much slower.
constexpr double kValgrindTimeScale = 50;
constexpr double kStartUpSeconds = 30;
// About how many times slower an emulated program runs. Its time is divided by this.
constexpr double kEmulationSlowdown = 6;

class DidNotStart : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

void put_under_emulator(Job& job) {
  const std::optional<std::string> qemu = find_program("qemu-i386");
  if (!qemu)
    throw std::runtime_error(
        "this machine cannot run the 32-bit code that this assignment needs; install gcc-multilib, "
        "and qemu-user if the kernel runs only 64-bit programs");
  job.role = Job::Role::kProgramUnderEmulator;
  job.readable = {job.arguments[0]};
  job.arguments.insert(job.arguments.begin(), *qemu);
  job.cpu_seconds *= kEmulationSlowdown;
  job.memory_bytes += std::uint64_t{5} << 30;  // QEMU reserves all of a 32-bit address space.
}

void put_under_valgrind(Job& job, const std::string& scratch, const DriverSession& session) {
  // Debian's `valgrind` is a shell script that starts this.
  std::optional<std::string> valgrind = find_program("valgrind.bin");
  if (!valgrind) valgrind = find_program("valgrind");
  if (!valgrind) throw std::runtime_error("Valgrind is not installed; install it, or pass --quick");
  job.role = Job::Role::kProgramUnderValgrind;
  // On arm64, Valgrind does not start unless it can read which processor this is.
  job.readable = {job.arguments[0], "/proc/cpuinfo",
                  folder_of(folder_of(*valgrind)) + "/libexec/valgrind",
                  folder_of(folder_of(*valgrind)) + "/lib/valgrind"};
  job.arguments.insert(job.arguments.begin(),
                       {*valgrind, "--quiet", "--command-line-only=yes", "--log-fd=1", "--vgdb=no",
                        "--read-inline-info=no", "--leak-check=no", "--error-limit=no",
                        "--fullpath-after=", "--num-callers=24",
                        session.tracks_origins ? "--track-origins=yes" : "--track-origins=no"});
  // Valgrind would spend a third of its start on this, and has no need of it.
  static const std::string symbols_of_libc = debug_file_of_libc();
  job.unreadable = symbols_of_libc;
  job.scratch = scratch;
  job.cpu_seconds = std::max(job.cpu_seconds, kStartUpSeconds);
  job.spare_memory_bytes = std::uint64_t{4} << 30;  // If it lacks what it needs, Valgrind says so.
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

Ending ending_of(const ProcessResult& process, RecordReader::State state, const Limits& limits,
                 std::string_view errors) {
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
    return {
        .kind = Ending::Kind::kCutShort,
        .description = fmt::format("was not waited for, since the calls before it took {:.0f} s",
                                   process.cpu_seconds)};
  }
  // A failed assertion, or the reason for an exit, is the last thing on standard error.
  const auto lines =
      split_lines(trim(errors.substr(0, errors.rfind("qemu: uncaught target signal"))));
  const std::string said =
      lines.empty() ? "" : " after saying \"" + excerpt(lines.back(), 200) + '"';
  if (process.end == End::kExited) {
    return {.kind = Ending::Kind::kExited,
            .description = fmt::format("called exit({}){}", process.code, said),
            .status = process.code};
  }
  if (process.code == SIGKILL || process.code == SIGXCPU)
    throw std::runtime_error(
        "the program was killed; the machine may be out of memory, or limit CPU time (ulimit -t)");
  return {.kind = Ending::Kind::kCrashed,
          .signal = process.code,
          .description = describe_signal(process.code) + said};
}

// The loop in which a session's call is stuck, or an empty string. `records` is how many calls
// returned before it, and `time_multiple` is the time that it is allowed.
std::string find_loop(const Program& program, DriverSession session, std::size_t records,
                      double time_multiple) try {
  if (program.instrument() == nullptr) return "";
  session.counts_instructions = false;
  session.probe = backtrace_probe(time_multiple * program.limits().call_seconds);
  session.first_time_multiple = time_multiple / 2;
  std::size_t taken = 0;
  session.take = [&](std::string_view, std::string_view) {
    return ++taken > records ? std::nullopt : std::optional(time_multiple / 2);
  };
  const DriverExit probed = run_driver(program, session);
  const std::vector<CallProfile>& profiles = probed.profiles;
  if (taken != records || probed.ending.status != wire::kStuckStatus || profiles.empty()) return "";
  if (!session.test_program) return place_of_stop(profiles.back(), *program.instrument());
  return place_of_stop(profiles.back(),
                       CodeMap(session.test_program(Build::kInstrumented), program.sources()));
} catch (const BuildError&) {
  return "";
}

const Filter& filter_of(const Program& program) {
  return program.sandbox().running_filter(program.interface().bits());
}

std::string input_of(wire::Preamble preamble, const Filter& filter, const std::string& request) {
  const std::string_view filter_bytes(reinterpret_cast<const char*>(filter.data()),
                                      filter.size() * sizeof(sock_filter));
  preamble.filter_bytes = filter_bytes.size();
  preamble.request_bytes = request.size();
  return fmt::format("{}{}{}", bytes_of(preamble), filter_bytes, request);
}

DriverExit run_once(const Program& program, const DriverSession& session, bool is_emulated) {
  const Limits& limits = program.limits();
  const double slowdown = is_emulated ? kEmulationSlowdown : 1;
  wire::Preamble preamble{.probe = session.probe};
  if (getentropy(&preamble.marker, sizeof preamble.marker) != 0)
    throw std::runtime_error("no entropy");

  const double call_seconds =
      limits.call_seconds * (session.under_valgrind ? kValgrindTimeScale : slowdown);
  bool ready = false;
  std::optional<double> time_multiple;
  double latest_multiple = 0;
  std::vector<CallProfile> profiles;
  std::optional<std::string> printed_before_events;  // Set between the events and their record.
  const auto take = [&](std::string_view record, std::string_view printed) {
    if (!std::exchange(ready, true)) {
      time_multiple = session.first_time_multiple;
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

  const Build build = session.probe.enabled != 0    ? Build::kInstrumented
                      : session.counts_instructions ? Build::kCounting
                                                    : Build::kPlain;
  Job job{.bits = program.interface().bits(),
          .arguments = {session.test_program ? session.test_program(build) : program.path(build)},
          .folder = "/",
          .input = input_of(preamble, is_emulated ? Filter() : filter_of(program), session.request),
          .merges_output = session.merges_output || (program.interface().adapter &&
                                                     program.interface().adapter->merges_output),
          .cpu_seconds = std::min(limits.trace_seconds, program.budget().seconds_left()),
          .first_deadline = kStartUpSeconds,
          .memory_bytes = (limits.memory_mib << 20) + program.writable_bytes() +
                          session.heap_bytes + 8 * session.request.size()};
  job.watcher = [&](std::string_view bytes) {
    time_multiple.reset();
    state = reader.feed(bytes);
    latest_multiple = time_multiple.value_or(latest_multiple);
    return Job::Reaction{
        state != RecordReader::State::kReading,
        time_multiple ? std::optional(*time_multiple * call_seconds) : std::nullopt};
  };
  job.is_woken = build == Build::kInstrumented;
  // A limit that was shortened, or a build that is slowed down, says nothing of a loop's end.
  const auto has_full_limit = [&] {
    return ready && latest_multiple >= 1 && build != Build::kInstrumented &&
           !session.under_valgrind;
  };
  const auto loop_now = [&] {
    return find_loop(program, session, reader.instructions().size() - 1, latest_multiple);
  };
  std::string loop;
  if (const std::set<std::string> endless = program.budget().endless_loops(); !endless.empty()) {
    job.is_hopeless = [&, endless] {
      if (std::string found = has_full_limit() ? loop_now() : ""; endless.contains(found))
        loop = std::move(found);
      return !loop.empty();
    };
  }
  std::optional<TempFolder> scratch;
  if (session.under_valgrind) put_under_valgrind(job, scratch.emplace().path(), session);
  if (is_emulated) put_under_emulator(job);

  const ProcessResult process = program.sandbox().run(job);
  if (!ready) {
    throw DidNotStart(fmt::format("{} did not start (status {}): {}{}", name_of(job.arguments[0]),
                                  process.code, reader.rest(), process.errors));
  }
  program.budget().spend(process.cpu_seconds / slowdown);
  // A test program's output is shown whole, so its last line need not be repeated. Where the output
  // is merged, the last words before an exit are most often those of an exit handler.
  const bool quotes_output =
      job.merges_output && !session.test_program && process.end != ProcessResult::End::kExited;
  const std::string_view errors = quotes_output ? reader.rest() : process.errors;
  const std::vector<std::uint32_t>& counts = reader.instructions();
  Ending ending = ending_of(process, state, limits, errors);
  if (ending.kind == Ending::Kind::kTimedOut && has_full_limit()) {
    ending.loop = loop.empty() ? loop_now() : loop;
    if (loop.empty()) program.budget().add_full_wait(ending.loop);
  }
  return {std::move(ending),
          std::string(reader.rest()),
          process.cpu_seconds / slowdown,
          std::move(profiles),
          {counts.begin() + 1, counts.end()}};
}

// Some kernels run only 64-bit programs. For 32-bit code this then returns nullopt.
std::optional<DriverExit> run_natively(const Program& program, const DriverSession& session) {
  if (program.interface().bits() == Bits::kNative) return run_once(program, session, false);
  try {
    return run_once(program, session, false);
  } catch (const DidNotStart&) {
    return std::nullopt;
  } catch (const std::system_error& error) {
    if (error.code() != std::errc::executable_format_error &&
        error.code() != std::errc::permission_denied)
      throw;
    return std::nullopt;
  }
}

}  // namespace

wire::ProbeSettings backtrace_probe(double seconds) {
  constexpr double kBasicBlocksForEachSecond = 4e6;
  return {.enabled = 1,
          .detail = wire::ProbeSettings::Detail::kBacktrace,
          .most_basic_blocks =
              static_cast<std::uint64_t>(kBasicBlocksForEachSecond * std::max(seconds, 0.5))};
}

DriverExit run_driver(const Program& program, const DriverSession& session) {
  if (session.counts_instructions) program.prepare_to_count();
  std::optional<DriverExit> native = run_natively(program, session);
  return native ? *std::move(native) : run_once(program, session, true);
}

bool needs_emulator(const Program& program) { return !run_natively(program, {}); }

std::string input_for_debugger(const Program& program, const std::string& request,
                               std::size_t records_before) {
  return input_of({.records_before_failing_call = records_before}, filter_of(program), request);
}

}  // namespace buddylab
