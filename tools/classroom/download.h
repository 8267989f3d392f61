#pragma once

#include <string>
#include <vector>

#include "support/files.h"
#include "support/temp_folder.h"
#include "tools/submission/interface.h"
#include "tools/submission/submission.h"

namespace buddylab {

struct Student {
  struct File {
    std::string name;  // As the student called it.
    std::string path;
  };

  std::string id;
  std::string name;
  bool late = false;
  // The student's work is either at `path` (a folder, an archive or a source file) or, if that is
  // empty, in `files`. Both are empty if the student handed in no files.
  std::string path;
  std::vector<File> files;
};

// A bulk download from a course platform, or a folder or archive for each student.
class Download {
 public:
  // Reads the folder or archive `input` and detects which platform's format it is in. The output
  // folder `out` is skipped if it lies inside. Throws InputError.
  Download(const std::string& input, const std::string& out, const Interface& interface);

  const std::string& platform() const { return platform_; }
  // The students in order of name. No two have the same id.
  const std::vector<Student>& students() const { return students_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // Throws InputError if this student's files cannot be read.
  Submission load(const Student& student) const;

 private:
  std::string unpack(const std::string& archive);
  bool read_students(const std::string& folder, int depth);

  const Interface& interface_;
  std::string out_;
  TempFolder scratch_;
  std::size_t unpacked_ = 0;
  std::string platform_;
  std::vector<Student> students_;
  std::vector<std::string> warnings_;
  // For each file that could not be unpacked, the reason, keyed by the path that it would have had.
  Files damaged_;
};

}  // namespace buddylab
