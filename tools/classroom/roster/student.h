#pragma once

#include <string>
#include <utility>
#include <vector>

#include "tools/classroom/download/download.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/roster/marks_file.h"

namespace buddylab {

// One row of grades.csv.
struct Student {
  std::string id;  // No two students of a roster have the same.
  std::string name;
  std::string team;
  const Download* download = nullptr;  // The one with their work. Null if they handed nothing in.
  Upload upload;
  std::vector<const Person*> rows;  // In the gradebook. There are two if it lists them twice.
  MarksRow marks;
  // Why it is not certain that this work is theirs. While there is any, no row gets their mark.
  std::vector<std::string> doubts;

  std::vector<const Person*> possible_rows;  // Those that the doubts are about.
  std::string remark;                        // See Match::remark.
  std::string replaced_input;                // An earlier download that has work of theirs too.
  bool replaced_newer_work = false;  // By the platform's own record, that work is the newer.
  bool replaced_same_code = false;
  // Their work in earlier downloads, the oldest first.
  std::vector<std::pair<const Download*, Upload>> earlier_uploads;
  bool is_regraded = false;  // The files of `upload` are the staff's choice, and its times are not.

  // Whether the platform has the two down for one piece of work.
  bool is_team_mate_of(const Student& other) const {
    return !upload.shared_work.empty() && upload.shared_work == other.upload.shared_work &&
           upload.platform == other.upload.platform;
  }

  std::string label() const { return name == id || name.empty() ? id : name + " (" + id + ")"; }
};

}  // namespace buddylab
