#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/classroom/cluster/slurm.h"
#include "tools/classroom/gradebook/layout.h"
#include "tools/grader/assignment.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

struct ClassRequest {
  std::vector<std::string> inputs;
  std::string out;
  std::string gradebook;  // The instructor's gradebook, if any. A copy of it is filled in.
  GradebookOptions gradebook_options;
  std::vector<std::string> marks;  // The spreadsheets of marks that people give.
  GradeOptions options;
  bool is_git = false;
  std::string branch;
  std::string pushes;                // The file of push times, if any.
  std::vector<std::string> earlier;  // Work that is only compared with the class's.
  SlurmOptions slurm;

  // These are for showing progress. A meter is started for each long step, with what it counts.
  using Meter = std::function<void(std::size_t done, std::size_t total)>;
  std::function<Meter(const std::string& units)> start_meter = [](const std::string&) {
    return [](std::size_t, std::size_t) {};
  };
  std::function<void(const std::string& line)> tell = [](const std::string&) {};

  // For a step that takes a moment for each student, and so no time to speak of in a small class.
  Meter start_meter_if_long(const std::string& units, std::size_t count) const {
    constexpr std::size_t kMany = 300;
    return count < kMany ? [](std::size_t, std::size_t) {} : start_meter(units);
  }
};

struct ClassOutcome {
  std::string text;            // What to tell the instructor.
  bool fits_gradebook = true;  // False if a gradebook was given, and nobody was found in it.
};

// Grades every student and writes the reports. Results are cached as they are made, so a run that
// is killed resumes where it stopped. Bad input throws InputError before anyone is graded.
ClassOutcome grade_class(const Course& course, const Sandbox& sandbox, const ClassRequest& request);

}  // namespace buddylab
