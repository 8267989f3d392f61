#pragma once

#include <string>
#include <vector>

#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/gradebook.h"

namespace buddylab {

// The rows of a gradebook that an upload belongs to.
struct Match {
  std::vector<const Person*> rows;  // If there is a doubt, these are the rows that it is about.
  bool is_team = false;  // The upload is named after a team, and not after the person in a row.
  std::string doubt;
  std::string remark;  // Something that is worth a look, and yet leaves no real doubt.
};

// Finds rows by the one fact that should settle it, and checks them against every other fact.
Match match_upload(const Upload& upload, const Gradebook& gradebook);

// The rows with this id, or if there is none, those whose id a spreadsheet may have made from it.
std::vector<const Person*> rows_with_id(const std::string& id, const Gradebook& gradebook);

}  // namespace buddylab
