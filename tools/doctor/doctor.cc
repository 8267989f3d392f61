#include "tools/doctor/doctor.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <stdexcept>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tools/grader/grade.h"
#include "tools/grader/result.h"
#include "tools/sandbox/sandbox.h"
#include "tools/submission/build/compiler_versions.h"
#include "tools/submission/build/toolchain.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

// A trial returns what it found, or throws what is wrong.
struct Trial {
  std::function<std::string()> run;
  bool is_needed = true;  // Otherwise grading works without it.
};

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw std::runtime_error(otherwise);
}

Trial program_trial(const std::string& name, const std::string& package,
                    const std::string& needed_by = "") {
  return {[=] {
            const std::optional<std::string> path = find_program(name);
            require(
                path.has_value(),
                fmt::format("{} is not installed{}. Debian has it in the package {}.", name,
                            needed_by.empty() ? "" : ", and " + needed_by + " needs it", package));
            return name + " is " + *path;
          },
          needed_by.empty()};
}

Trial protection_trial(const std::string& name, bool allow_unconfined) {
  return {[=] {
            require(std::ranges::count(Sandbox(true).protections(), name) > 0,
                    fmt::format("The kernel does not offer {}, so student code is less confined{}.",
                                name,
                                allow_unconfined ? "" : ", and runs only with --allow-unconfined"));
            return "The kernel offers " + name;
          },
          !allow_unconfined};
}

std::string check_disk() {
  require_room(TempFolder().path(), kRoomForBuilding);
  return "The disk of temporary files has room";
}

std::string check_limits(const Course& course) {
  const TempFolder scratch;
  const std::optional<Adapter>& adapter = course.assignment->interface().adapter;
  const Job job{.scratch = scratch.path(),
                .memory_bytes = (course.rubric.build.limits.memory_mib << 20) +
                                (adapter ? adapter->heap_bytes : 0)};
  const std::string lack = lacking_allowance(job);
  require(lack.empty(), "No mark can be given: " + lack + ".");
  return "No limit on processes is too low";
}

// The right allocator that the wrong ones are made from, followed by `more`.
Submission known_answer(const Course& buddy, const std::string& more) {
  return {{{"parts.h", buddy.assignment->data().wrong_allocators.at("parts.h")},
           {"virtual_alloc.c", "#include \"parts.h\"\n" + more}}};
}

constexpr const char* kNoMistake = "static const struct parts own = {0};\n";
// Only Valgrind can see the first of these mistakes.
constexpr const char* kTwoMistakes = R"(
static void print(struct tag tag) {
  if (*(char*)virtual_sbrk(0) == 1) fflush(stdout);
  usual_print(tag);
}
static int release(struct heap* heap, void* ptr) { return ptr == NULL ? 0 : usual_release(heap, ptr); }
static const struct parts own = {.print = print, .release = release};
)";

Result graded(const Course& course, const Submission& submission, const GradeOptions& options) {
  Result result = grade(course, submission, Sandbox(true), options);
  require(result.status == Status::kGraded,
          "Nothing can be graded for " + course.assignment_name() + ": " + result.message);
  return result;
}

std::string grade_right_answer(const Course& buddy, const GradeOptions& options) {
  for (const Check& check : graded(buddy, known_answer(buddy, kNoMistake), options).checks) {
    require(check.verdict == Verdict::kPass || (options.quick && check.group == "memory"),
            fmt::format("A right allocator does not pass {}: {}", check.name, check.observed));
  }
  return "A right allocator passes every check";
}

std::string grade_wrong_answer(const Course& buddy, const GradeOptions& options) {
  Result result = graded(buddy, known_answer(buddy, kTwoMistakes), options);
  for (const std::string name : {"free/null", options.quick ? "free/null" : "memory/outside-heap"})
    require(result.find(name)->verdict == Verdict::kFail, "A wrong allocator passes " + name + ".");
  return "A wrong allocator is caught";
}

std::string try_to_read_secret(const Course& buddy) {
  const TempFolder elsewhere;
  write_file(elsewhere / "secret.h", kNoMistake);
  const Submission thief = known_answer(buddy, "#include \"" + elsewhere / "secret.h" + "\"\n");
  require(grade(buddy, thief, Sandbox(true), {.quick = true}).status != Status::kGraded,
          "The compiler can read files outside a submission, such as hidden traces.");
  return "The compiler cannot read files outside a submission";
}

std::string grade_starter(const Course& course, const GradeOptions& options) {
  require_sound_adapter(course, Sandbox(true));
  const Files& starter = course.assignment->data().starter;
  if (starter.empty()) return "The files of " + course.assignment_name() + " can be built";
  graded(course, {starter}, {.quick = true, .jobs = options.jobs});
  return "The starter of " + course.assignment_name() + " can be built and run";
}

// Returns whether those that are needed went well.
bool report(const std::vector<Trial>& trials, std::ostream& out) {
  bool is_ready = true;
  for (const Trial& trial : trials) {
    std::string line;
    try {
      line = "ok       " + trial.run() + ".";
    } catch (const std::exception& error) {
      line = (trial.is_needed ? "PROBLEM  " : "warning  ") + std::string(error.what());
      is_ready = is_ready && !trial.is_needed;
    }
    out << printable(line) << '\n' << std::flush;
  }
  return is_ready;
}

}  // namespace

bool examine_machine(const Course& course, const Course& buddy, bool allow_unconfined,
                     GradeOptions options, std::ostream& out) {
  options.quick = std::ranges::count(course.assignment->packages(), "valgrind") == 0;
  std::vector<Trial> tools = {
      {[] { return fmt::format("gcc is version {}", gcc_version(Sandbox(true))); }},
      {check_disk},
      {[&] { return check_limits(course); }},
      program_trial("g++", "g++"),
      program_trial("objcopy", "binutils"),
      protection_trial("seccomp", allow_unconfined),
      protection_trial("landlock", allow_unconfined),
      program_trial("git", "git", "`class --git`")};
  if (!options.quick) tools.push_back(program_trial("valgrind", "valgrind"));
  if (!report(tools, out)) return false;
  return report({{[&] { return grade_right_answer(buddy, options); }},
                 {[&] { return grade_wrong_answer(buddy, options); }},
                 {[&] { return try_to_read_secret(buddy); }, false},
                 {[&] { return grade_starter(course, options); }}},
                out);
}

}  // namespace buddylab
