#include <iostream>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/assignments/registry.h"
#include "tools/classroom/similarity/published.h"
#include "tools/cli/command.h"
#include "tools/cli/sample_files.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

// The work of its students is that of allocators which buddylab has anyway.
Files sample_class() {
  const Course course = load_course({.assignment = "buddy"}, assignments());
  const AssignmentData& data = course.assignment->data();
  const auto right = [](const std::string& name) {
    return published_allocators().at("tests/samples/buddy/" + name);
  };
  Files files = sample_class_files();
  files.insert({{"suite/solution/virtual_alloc.c",
                 published_allocators().at("allocator/example/virtual_alloc.c")},
                {"submissions/s101/virtual_alloc.c", right("right-tree.c")},
                {"submissions/s102/virtual_alloc.c", data.wrong_allocators.at("merges-once.c")},
                {"submissions/s102/parts.h", data.wrong_allocators.at("parts.h")},
                {"submissions/s103/virtual_alloc.c", data.starter.at("virtual_alloc.c")},
                {"submissions/s104/virtual_alloc.c",
                 replace_all(right("right-linked.c"), "return 0;", "return 0")}});
  return files;
}

}  // namespace

Command sample_command() {
  const auto out = std::make_shared<std::string>();
  return {
      "sample",
      "Write a small made-up class, to try `class` on",
      {{.usage = "--out DIR", .help = "A new folder", .value = out.get(), .required = true}},
      [out] {
        write_new_folder(*out, sample_class());
        std::cout << printable("Wrote " + *out)
                  << ". In it, run:\n  buddylab class submissions --suite suite --gradebook "
                     "gradebook.csv \\\n    --marks tutor-a.csv --marks tutor-b.csv --out marks\n";
        return kPassed;
      }};
}

}  // namespace buddylab
