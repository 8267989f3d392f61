#pragma once

#include <set>
#include <string>
#include <vector>

#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/pushes.h"
#include "tools/classroom/download/upload.h"

// A class with a git repository for each student. Each function may keep files in `scratch`, which
// must outlast the uploads.
namespace buddylab {

struct GitOptions {
  bool is_on = false;
  std::string branch;  // By default, each repository's own default.
  Pushes pushes;
};

// As those of formats.h. Each commit of the branch, or each push that is known, is an attempt.
std::vector<Upload> take_repositories(std::vector<DownloadEntry>& entries,
                                      const GitOptions& options,
                                      const std::set<std::string>& known_ids,
                                      const std::string& scratch);

// For a plain upload that may be a repository: notes what grading its files would overlook.
void look_into_repository(Upload& upload, const std::string& scratch);

}  // namespace buddylab
