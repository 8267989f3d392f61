#pragma once

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <typeindex>
#include <utility>
#include <vector>

#include "tools/grader/outcome.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {

struct Course;
struct Grading;

struct GradeOptions {
  bool quick = false;
  unsigned jobs = 1;  // How many processes may run at once.
  // If students hand in several allocators, and one source file is named, score only that one.
  bool may_grade_one_file = false;
  // Whether to shrink and place the failures of checks whose details students do not see.
  bool explains_undisclosed = true;
  // Whether to look for the line to blame by trying edits too, which takes the longest.
  bool tries_edits = true;
  // False where only the verdicts are wanted. No failure then has a cause or a finding.
  bool explains_failures = true;
  // False for a result that is to be stored, and scored later by other rubrics too.
  bool withdraws_checks = true;
  // If set, it is called for each check once all have been explained, while the submission is
  // still built. It is also given the failure that the check tells of, if there is one.
  std::function<void(const Check&, const Outcome&, const Failure*)> on_check;
};

// Another way to build a submission, such as for another policy. If it does not compile that way,
// only the checks that ask for this build fail.
struct BuildVariant {
  std::string name;     // Such as "best-fit and an alignment of 8". Each name is built once.
  std::string subject;  // What a finding says that it cannot be built for, such as "best-fit".
  std::function<Interface(const Grading&)> interface;
};

// All that an assignment says about one check. The scheduler sees to the rest.
struct CheckSpec {
  std::string name;  // Such as "free/double-free".
  std::string group;
  std::string description;
  // Several checks are run at once, so whatever they share must come from Grading::once().
  std::function<Outcome(const Grading&)> run;

  std::vector<std::string> after;  // The checks, or whole groups, whose outcomes `run` looks at.
  std::string needs;               // A check that has to pass before this can be tried.
  BuildVariant build;              // It has no name for the usual build.
  // Another check that asks for the same behaviour. A course that gives that one no marks gives
  // this none, unless its rubric says `enabled` for this one. So older rubrics keep their meaning.
  std::string follows;
  // The latest function that it calls. By default its group is named for that, or it is the last.
  std::optional<Stage> stage;

  // The course fills these in; see Check.
  std::string part;
  Disclosure disclosure = Disclosure::kAll;
};

struct CheckRun {
  const CheckSpec* spec;
  std::string name;  // Without the part.
  Outcome outcome;
  int round = 0;  // The scheduler's.
};

// A fault that costs more than the checks that happen to show it. Once every check has been run, it
// fails those that it holds back. It must be established from runs, never from a diagnosis.
struct Gate {
  // Returns the outcome that they get instead of their own, or nullopt if there is no such fault.
  std::function<std::optional<Outcome>(const Grading&)> find_fault;
  std::function<bool(const CheckRun&)> holds_back;
  // If this is set, it picks checks whose own failures mean nothing while there is such a fault.
  // They join its finding.
  std::function<bool(const CheckRun&)> explains;
};

// What an assignment declares.
struct Plan {
  std::vector<CheckSpec> checks;
  std::vector<Gate> gates;
  std::vector<CheckSpec> unmarked;  // Measures that are run only for their figures.

  void add(std::vector<CheckSpec> more) { std::ranges::move(more, std::back_inserter(checks)); }
  // Puts the checks in the order of their groups. An empty name stands for all other groups.
  void order_groups(const std::vector<std::string>& order);
  std::vector<std::string> names() const;
};

// What a check has to work with: one submission, already built.
struct Grading {
  // The values of once().
  struct Shared {
    struct Entry {
      std::mutex mutex;
      std::shared_ptr<void> value;
    };
    std::mutex mutex;
    std::map<std::pair<std::type_index, std::string>, Entry> entries;
  };

  const Course& course;
  const Submission& submission;
  GradeOptions options;
  const Program& program;
  std::string build;  // The name of the BuildVariant that `program` is, if it is one.
  std::vector<const CheckRun*> finished;  // At least those that the check comes after.
  Shared& shared;

  // Returns nullptr if the course has no such check.
  const CheckRun* find(std::string_view name) const;

  // The one value of type T for this build of this submission. The first caller's `make` makes it.
  template <class T, class Make>
  T& once(Make make) const {
    std::unique_lock all(shared.mutex);
    Shared::Entry& entry = shared.entries[{typeid(T), build}];
    all.unlock();
    const std::lock_guard lock(entry.mutex);
    if (!entry.value) entry.value = std::shared_ptr<T>(new T(make()));
    return *static_cast<T*>(entry.value.get());
  }
};

}  // namespace buddylab
