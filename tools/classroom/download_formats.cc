#include "tools/classroom/download_formats.h"

#include <fmt/core.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <map>
#include <regex>
#include <set>

#include "support/archive.h"
#include "support/encoding.h"
#include "support/error.h"
#include "support/files.h"
#include "support/paths.h"
#include "support/text.h"
#include "tools/classroom/download.h"
#include "tools/submission/sources.h"

namespace buddylab {
namespace {

// Removes the entries for which `use` accepts a match of `pattern`.
void take_matching(std::vector<DownloadEntry>& entries, const std::regex& pattern,
                   const std::function<bool(const DownloadEntry&, const std::smatch&)>& use) {
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    std::smatch match;
    return std::regex_match(entry.name, match, pattern) && use(entry, match);
  });
}

std::vector<Student> values(const std::map<std::string, Student>& by_id) {
  std::vector<Student> students;
  students.reserve(by_id.size());
  for (const auto& [id, student] : by_id) students.push_back(student);
  return students;
}

// Canvas names a file like doejane_LATE_1234_98765_virtual_alloc-1.c: the student's name, an
// optional LATE, a user id, an attachment id, and the file's own name. It adds a suffix such as
// "-1" to a file that was uploaded again.
std::vector<Student> take_canvas(std::vector<DownloadEntry>& entries) {
  static const std::regex anonymous(R"(()(LATE_)?anon_([^_]+)_(\d{1,18})_(.+))");
  static const std::regex named(R"((.*?)_(LATE_)?(\d+)_(?:(\d{1,18})_(.+)|(?:text|link)\.html))",
                                std::regex::icase);
  static const std::regex uploaded_again(
      R"(^([^.]+?)(?: ?\(\d+\))?(?:-\d+|-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})?(\.|$))");
  std::map<std::string, Student> students;
  std::multimap<std::uint64_t, std::pair<std::string, Student::File>> uploads;
  bool is_canvas = true;
  for (const std::regex* pattern : {&anonymous, &named}) {
    take_matching(entries, *pattern, [&](const DownloadEntry& entry, const std::smatch& match) {
      if (entry.is_folder) return false;
      Student& student = students[match[3]];
      student.id = match[3];
      const std::string name = match[1].length() > 0 ? match[1].str() : "Student " + student.id;
      is_canvas &= student.name.empty() || student.name == name;
      student.name = name;
      student.late |= match[2].matched;
      if (match[4].matched)
        uploads.insert({std::stoull(match[4]), {student.id, {match[5], entry.path}}});
      return true;
    });
  }
  // Ordinary names such as "ann_2024_1_lab.zip" match the pattern too, and would merge different
  // students under the id 2024. If that seems to have happened, this is not a Canvas download.
  std::set<std::string> archives;
  for (const auto& [attachment, upload] : uploads) {
    if (is_archive(upload.second.name))
      archives.insert(std::regex_replace(upload.second.name, uploaded_again, "$1$2"));
  }
  if (!is_canvas || (students.size() == 1 && archives.size() > 1)) return {};

  // In order of attachment, so that a file that was uploaded again replaces the earlier one.
  for (const auto& [attachment, upload] : uploads) {
    const auto& [id, file] = upload;
    // A header may really be called "list-2.h", so keep it under its unchanged name as well.
    if (is_header(file.name)) students[id].files.push_back(file);
    students[id].files.push_back(
        {std::regex_replace(file.name, uploaded_again, "$1$2"), file.path});
  }
  return values(students);
}

// Moodle names a submission like "Jane Doe_1234_assignsubmission_file". That is either a folder, or
// is followed by "_" and the name of a file.
std::vector<Student> take_moodle(std::vector<DownloadEntry>& entries) {
  static const std::regex pattern(R"((.*?)_(\d+)_assignsubmission_([a-z]+)(?:_(.*)|\.html)?)");
  std::map<std::string, Student> students;
  take_matching(entries, pattern, [&](const DownloadEntry& entry, const std::smatch& match) {
    Student& student = students[match[2]];
    student.id = match[2];
    student.name = match[1] == "Participant" ? "Participant " + student.id : match[1].str();
    if (match[3] == "file" && entry.is_folder) student.path = entry.path;
    if (match[3] == "file" && !entry.is_folder) student.files.push_back({match[4], entry.path});
    return true;
  });
  return values(students);
}

void read_receipt(const std::string& path, Student& student) {
  static const std::regex who(R"(Name: *(.*?) *\(([^()]+)\))");
  const std::string text = decode_text(read_file(path));
  std::string original;
  bool named = false;
  for (const std::string_view whole : split_lines(text)) {
    const std::string line(trim(whole).substr(0, 600));
    if (std::smatch match; !named && std::regex_match(line, match, who)) {
      // Only the first match counts: the student's own comments follow, and may say anything.
      named = true;
      student.name = match[1];
      student.id = match[2];
    } else if (line.starts_with("Original filename:")) {
      original = trim(line.substr(18));
    } else if (line.starts_with("Filename:") && !original.empty()) {
      for (Student::File& file : student.files) {
        if (name_of(file.path) == trim(line.substr(9))) file.name = name_of(original);
      }
    }
  }
}

// Blackboard names a file like "Lab 3_jdoe_attempt_2024-05-01-10-00-00_virtual_alloc.c". Each
// attempt also has a receipt, whose name ends with the time and ".txt". The last attempt is graded.
std::vector<Student> take_blackboard(std::vector<DownloadEntry>& entries) {
  static const std::regex pattern(R"((.+?_.+?)_attempt_(\d{4}(?:-\d\d){5})(?:\.txt|_(.+)))");
  struct Attempt {
    Student student;
    std::string receipt;
  };
  std::map<std::string, std::map<std::string, Attempt>> attempts;  // By title and user, then time.
  take_matching(entries, pattern, [&](const DownloadEntry& entry, const std::smatch& match) {
    Attempt& attempt = attempts[match[1]][match[2]];
    if (match[3].matched) attempt.student.files.push_back({match[3], entry.path});
    if (!match[3].matched) attempt.receipt = entry.path;
    return true;
  });
  std::vector<Student> students;
  for (auto& [owner, by_time] : attempts) {
    // The assignment's title and the user name may both contain underscores. The title is found as
    // the prefix that all the names share.
    const std::string& first = attempts.begin()->first;
    const auto shared = std::ranges::mismatch(first, attempts.rbegin()->first).in1 - first.begin();
    Attempt& last = by_time.rbegin()->second;
    last.student.name = last.student.id = owner.substr(owner.substr(0, shared).rfind('_') + 1);
    if (!last.receipt.empty()) read_receipt(last.receipt, last.student);
    students.push_back(last.student);
  }
  return students;
}

// Gradescope has a folder such as submission_1234/ for each submission, and the file
// submission_metadata.yml says whose it is.
std::vector<Student> take_gradescope(std::vector<DownloadEntry>& entries) {
  static const std::regex pattern(R"(submission_(\d+))");
  YAML::Node metadata(YAML::NodeType::Map);
  std::vector<Student> students;
  try {
    std::erase_if(entries, [&](const DownloadEntry& entry) {
      if (entry.name == "submission_metadata.yml")
        metadata = YAML::Load(decode_text(read_file(entry.path)));
      return entry.name == "submission_metadata.yml";
    });
    const auto add_submitters = [&](const YAML::Node& submission, const std::string& number,
                                    const std::string& path) {
      const std::size_t before = students.size();
      for (const YAML::Node& person :
           submission.IsMap() ? submission[":submitters"] : YAML::Node()) {
        Student student{.id = number, .path = path};
        for (const char* const key : {":email", ":sid"}) {
          if (person[key] && person[key].IsScalar() && !person[key].Scalar().empty())
            student.id = person[key].Scalar();
        }
        student.name =
            person[":name"] && person[":name"].IsScalar() ? person[":name"].Scalar() : student.id;
        students.push_back(student);
      }
      if (students.size() == before)
        students.push_back({.id = number, .name = "submission_" + number, .path = path});
    };
    take_matching(entries, pattern, [&](const DownloadEntry& entry, const std::smatch& match) {
      if (!entry.is_folder) return false;
      add_submitters(metadata[entry.name], match[1], entry.path);
      metadata.remove(entry.name);
      return true;
    });
    for (const auto& folderless : metadata)
      add_submitters(folderless.second, folderless.first.Scalar(), "");
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("submission_metadata.yml:{}: {}", error.mark.line + 1, error.msg));
  }
  return students;
}

}  // namespace

const std::vector<DownloadFormat>& download_formats() {
  // From the most distinctive names to the least.
  static const std::vector<DownloadFormat> formats = {{"Moodle", take_moodle},
                                                      {"Blackboard", take_blackboard},
                                                      {"Gradescope", take_gradescope},
                                                      {"Canvas", take_canvas}};
  return formats;
}

std::vector<Student> take_plain(std::vector<DownloadEntry>& entries) {
  std::vector<Student> students;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const bool is_work = is_archive(entry.name) || extension_of(entry.name) == ".rar" ||
                         is_source(entry.name) ||
                         (extension_of(entry.name) == ".txt" && is_source(stem_of(entry.name)));
    if (!entry.is_folder && !is_work) return false;
    std::string id = entry.is_folder ? entry.name : stem_of(entry.name);
    if (!entry.is_folder && (extension_of(id) == ".tar" || is_source(id))) id = stem_of(id);
    students.push_back({.id = id, .name = id, .path = entry.path});
    return true;
  });
  return students;
}

}  // namespace buddylab
