#include "tools/classroom/roster/joining.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "support/text/text.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/identity.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/student.h"
#include "tools/grader/rubric/moment.h"

namespace buddylab {
namespace {

bool is_same_student(const Upload& earlier, const Upload& later) {
  const bool ids_compare = earlier.platform == later.platform ||
                           earlier.platform == Platform::kPlain ||
                           later.platform == Platform::kPlain;
  return ids_compare && earlier.id == later.id &&
         (!earlier.is_named || !later.is_named ||
          compare_names(earlier.name, later.name) >= Likeness::kWithin);
}

bool is_older(const Upload& one, const Upload& other) {
  return one.handed_in && other.handed_in ? seconds_after(*other.handed_in, *one.handed_in) < 0
                                          : one.serial_number < other.serial_number;
}

// A plain folder brings only files. Who handed them in, and when, is still as the platform said.
void regrade(Student& student, const Download& download, const Upload& upload) {
  if (!std::exchange(student.is_regraded, true))
    student.earlier_uploads.emplace_back(student.download, student.upload);
  student.replaced_input = std::exchange(student.download, &download)->input();
  student.upload.attempts = upload.attempts;
  student.upload.notes.clear();
  student.upload.remarks = upload.remarks;
}

// A member who has a folder of their own in the download gets that instead.
void regrade_team_mates(const Student& member, const Download& download, const Upload& upload,
                        std::vector<Student>& students) {
  for (Student& mate : students) {
    if (mate.is_team_mate_of(member) &&
        std::ranges::count(download.uploads(), mate.upload.id, &Upload::id) == 0 &&
        mate.download != &download && &mate != &member)
      regrade(mate, download, upload);
  }
}

void replace_work(Student& student, const Download& download, Upload upload) {
  const Upload& earlier = student.upload;
  student.replaced_newer_work = is_older(upload, earlier);
  // What has no source file can only be meant as an addition to what came before.
  if (!student.replaced_newer_work && upload.platform != Platform::kGit &&
      download.lacks_source(upload))
    upload.attempts.insert(upload.attempts.begin(), earlier.attempts.begin(),
                           earlier.attempts.end());
  const std::optional<Download::Code> code = download.code_of(upload);
  student.replaced_same_code = code && code == student.download->code_of(earlier);
  // On Canvas a later upload can be on time where an earlier one was not, after an extension.
  if (student.replaced_same_code && is_older(earlier, upload) && upload.is_late != false) {
    upload.handed_in = earlier.handed_in;
    upload.is_late = earlier.is_late;
    upload.has_later_upload_without_news = true;
  }
  if (!std::exchange(student.is_regraded, false))
    student.earlier_uploads.emplace_back(student.download, earlier);
  student.replaced_input = std::exchange(student.download, &download)->input();
  student.name = upload.name;
  student.upload = std::move(upload);
}

}  // namespace

void join_download(const Download& download, const std::map<std::string, std::string>& team_ids,
                   std::vector<Student>& students, Notices& notices) {
  const std::size_t earlier_count = students.size();
  std::map<std::size_t, std::string> regraded_from;
  for (Upload upload : download.uploads()) {
    const std::string own_id = upload.id;
    if (team_ids.contains(own_id)) upload.id = team_ids.at(own_id);
    std::vector<std::size_t> same;
    for (std::size_t i = 0; i < earlier_count; ++i) {
      const bool is_taken = students[i].download == &download;
      if (is_same_student(students[i].upload, upload) &&
          (!is_taken || (regraded_from.contains(i) && regraded_from[i] != own_id)))
        same.push_back(i);
    }
    if (same.size() != 1) {
      students.push_back(
          {.id = own_id, .name = upload.name, .download = &download, .upload = upload});
      students.back().upload.id = own_id;
    } else if (upload.platform != Platform::kPlain) {
      replace_work(students[same[0]], download, upload);
    } else if (const auto [first, is_first] = regraded_from.try_emplace(same[0], own_id);
               is_first) {
      regrade_team_mates(students[same[0]], download, upload, students);
      regrade(students[same[0]], download, upload);
    } else if (download.code_of(upload) != download.code_of(students[same[0]].upload)) {
      notices.push_back(
          {Notice::Topic::kDoubt,
           printable(fmt::format("{} has different work for {} and {}, who are one "
                                 "team. That of {} counts for all its members.",
                                 download.input(), first->second, own_id, first->second))});
    }
  }
}

}  // namespace buddylab
