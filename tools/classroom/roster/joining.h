#pragma once

#include <map>
#include <string>
#include <vector>

#include "tools/classroom/download/download.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"

namespace buddylab {

// Adds the uploads of a download to the students of earlier ones, whose work they replace.
//
// A plain folder may be a regrade, named by any member of a team. `team_ids` has the id of the
// team's upload for each member who has no upload of their own.
void join_download(const Download& download, const std::map<std::string, std::string>& team_ids,
                   std::vector<Student>& students, Notices& notices);

}  // namespace buddylab
