#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/gradebook/sheet.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {

// A folder in which `class` is run again and again. A right allocator gets all of the automatic
// marks, and one whose malloc hangs gets half.
struct Term {
  TempFolder folder;
  std::string rubric;
  ClassRequest request{
      .inputs = {folder / "in"}, .out = folder / "out", .options = {.quick = true, .jobs = 2}};

  void give(std::string& option, const std::string& name, const std::string& text) const {
    write_file(option = folder / name, text);
  }
  void give(std::vector<std::string>& option, const std::string& name,
            const std::string& text) const {
    if (std::ranges::count(option, folder / name) == 0) option.push_back(folder / name);
    write_file(folder / name, text);
  }
  std::string run() const {
    const Course course = small_course(
        {},
        "[limits]\ncall_seconds = 0.05\n[groups]\nbuild = 0\nrules = 0\nmalloc = 13\n" + rubric);
    return grade_class(course, test_sandbox(), request).text;
  }
  std::string read(const std::string& name) const { return read_file(folder / ("out/" + name)); }
  bool has(const std::string& name) const {
    return std::filesystem::exists(folder / ("out/" + name));
  }

  // One column of grades.csv, as "id=cell id=cell".
  std::string column(const std::string& heading) const {
    const Sheet sheet(read("grades.csv"), "grades.csv");
    std::vector<std::string> cells;
    for (std::size_t row = 1; row < sheet.rows(); ++row)
      cells.push_back(sheet.get(row, 0) + "=" + sheet.get(row, sheet.find(0, heading).value()));
    return join(cells, " ");
  }
  Files feedback() const {
    Files files;
    read_archive(folder / "out/feedback.zip", "feedback.zip",
                 {[&](const PackedFile& file) { files[file.path] = file.read(1 << 20); }});
    return files;
  }
  // The pages of similar/ do not count, since they change their names whenever a copy turns up.
  bool has_kept_any_mark() const {
    std::error_code absent;
    for (const auto& run : std::filesystem::directory_iterator(folder / "out/kept", absent)) {
      for (const auto& entry : std::filesystem::directory_iterator(run)) {
        if (entry.path().filename() != "similar") return true;
      }
    }
    return false;
  }
  // The one file of this name in kept/.
  std::string kept(const std::string& name) const {
    std::vector<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(folder / "out/kept")) {
      if (std::filesystem::exists(entry.path() / name))
        found.push_back(read_file(entry.path() / name));
    }
    REQUIRE(found.size() == 1);
    return found[0];
  }
};

inline const std::string kCanvasTop = "Student,ID,Buddy (1)\nPoints Possible,,20\n";

}  // namespace buddylab
