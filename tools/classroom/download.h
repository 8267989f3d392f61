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
  std::string path;         // A folder, archive or source file of their own;
  std::vector<File> files;  // or else loose files, which may be none.
};

// A bulk download from a course platform, or a folder or archive for each student.
class Download {
 public:
  // Finds the layout for itself, passing over the folder `out`. Throws InputError.
  Download(const std::string& input, const std::string& out, const Interface& interface);

  const std::string& platform() const { return platform_; }
  // In order of name, each with an id of their own.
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
  Files damaged_;  // Why, by the path that the file would have had.
};

}  // namespace buddylab
