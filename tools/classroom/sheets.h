// The spreadsheets that a run writes.
#pragma once

#include <string>
#include <vector>

#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/output_folder.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"
#include "tools/grader/rubric/rubric.h"

namespace buddylab {

// grades.csv. Each standing has a summary with the same groups.
std::string render_grades_csv(const std::vector<Standing>& standings, const Rubric& rubric,
                              const Notices& notices);

// Enters every mark that is known and certain, and returns how many students that was.
std::size_t fill_gradebook(Gradebook& gradebook, const std::vector<Standing>& standings,
                           Notices& notices);

// Writes marks.csv, ready to be filled in. One that a person has begun is never replaced. If it is
// among the marks files of this run, it gains a row for each new student.
void offer_marks_file(OutputFolder& out, const std::vector<std::string>& marks_paths,
                      const std::string& code_page, const std::vector<Standing>& standings,
                      const Rubric& rubric, Notices& notices);

// If the folder's grades.csv has students whom this run lacks, keeps the files of the whole class.
void keep_if_students_would_be_lost(OutputFolder& out, const std::vector<Standing>& standings,
                                    Notices& notices);

}  // namespace buddylab
