#pragma once

#include <map>
#include <string>
#include <vector>

#include "tools/grader/rubric/moment.h"

namespace buddylab {

// One row of the file of push times. Unlike the date of a commit, it is not the student's word.
struct Push {
  std::string place;   // Such as "pushes.csv: row 5", for messages.
  std::string commit;  // Its hash, or the first digits of that.
  Moment time;
};

// Each student's, the oldest first, by their id or the name of their repository, in lower case.
using Pushes = std::map<std::string, std::vector<Push>>;

// Throws InputError, which names the first bad row.
Pushes read_pushes(const std::string& path);

}  // namespace buddylab
