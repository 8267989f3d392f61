#include "tools/engines/data/data.h"

#include "golden/suites/files.h"
#include "support/files/files.h"

namespace buddylab {

AssignmentData read_assignment_data(const std::string& folder, const std::string& shared,
                                    const TemplateData& values) {
  Files files = files_under(suite_files(), folder);
  if (!shared.empty()) files.merge(files_under(suite_files(), shared));
  files.merge(files_under(suite_files(), "five_functions"));

  AssignmentData data{.suite = {{"TASK.md", render_template(files, "TASK.md", values)}},
                      .weights = files["weights.toml"],
                      .starter = files_under(files, "starter"),
                      .wrong_allocators = files_under(files, "wrong")};
  files.erase("weights.toml");
  for (const auto& [path, bytes] : files) {
    if (path.starts_with("starter/") || path.starts_with("wrong/") || path.ends_with(".md"))
      continue;
    data.suite[path] = bytes;
  }
  return data;
}

}  // namespace buddylab
