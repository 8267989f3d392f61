// Canvas names a file like doejane_LATE_1234_98765_virtual_alloc-1.c: the name of the student or
// the team, an optional LATE, a user id, an attachment id, and the file's own name.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "support/files/paths.h"
#include "support/text/encoding.h"
#include "support/text/pattern.h"
#include "tools/classroom/download/formats.h"
#include "tools/classroom/download/upload.h"
#include "tools/submission/find/outline.h"
#include "tools/submission/find/sources.h"
#include "tools/submission/find/submission.h"

namespace buddylab {
namespace {

// One way to read the name of a file.
struct Reading {
  std::string name;  // Empty if the marking is anonymous.
  bool is_anonymous = false;
  bool is_late = false;
  std::string user;
  std::string attachment;  // Empty for a text or a link.
  std::string file;
  std::string path;
};

// A team's name may end in a number, and a file's may start with one. Then more than two numbers
// stand in a row, and each neighbouring pair is a reading.
std::vector<Reading> readings_of(const DownloadEntry& entry) {
  static const Pattern anonymous(R"((LATE_)?anon_([^_]+)_(\d{1,18})_(.+))");
  static const Pattern text(R"(([^ ]*?)_(LATE_|late_)?(\d{1,18})_(?:text|link)\.html)");
  static const Pattern late(R"(([^ ]*?)_(?:LATE|late)_(\d{1,18})_(\d{1,18})_(.+))");
  static const Pattern named(R"(([^ ]*?)_(\d{1,18})_(\d{1,18})_(.+))");
  static const Pattern number_first(R"((\d{1,18})_(.+))");
  if (entry.is_folder) return {};
  if (const auto parts = anonymous.match(entry.name))
    return {{"", true, !(*parts)[1].empty(), (*parts)[2], (*parts)[3], (*parts)[4], entry.path}};
  if (const auto parts = text.match(entry.name))
    return {{(*parts)[1], false, !(*parts)[2].empty(), (*parts)[3]}};
  if (const auto parts = late.match(entry.name))
    return {{(*parts)[1], false, true, (*parts)[2], (*parts)[3], (*parts)[4], entry.path}};
  const auto parts = named.match(entry.name);
  if (!parts) return {};
  std::vector<Reading> readings = {
      {(*parts)[1], false, false, (*parts)[2], (*parts)[3], (*parts)[4], entry.path}};
  while (const auto more = number_first.match(readings.back().file)) {
    const Reading last = readings.back();
    readings.push_back({last.name + "_" + last.user, false, false, last.attachment, (*more)[1],
                        (*more)[2], entry.path});
  }
  return readings;
}

// How many powers of ten a reading's two numbers are from those of the nearest certain one. The ids
// of one course's users are close together, and so are those of one assignment's files.
double strangeness(const Reading& reading, const std::vector<Reading>& certain) {
  const auto apart = [](const std::string& one, const std::string& other) {
    return std::abs(std::log10((std::stod(one) + 1) / (std::stod(other) + 1)));
  };
  double least = 100;
  for (const Reading& other : certain) {
    if (!other.is_anonymous && !other.attachment.empty())
      least = std::min(
          least, apart(reading.user, other.user) + apart(reading.attachment, other.attachment));
  }
  return least;
}

// Puts the best reading first, and returns whether it is clearly the best.
bool choose(std::vector<Reading>& readings, const std::vector<Reading>& certain,
            const std::set<std::string>& known_ids) {
  const auto rank = [&](const Reading& reading) {
    // With nothing else to go by, a user's id is likelier to be long than a team's number.
    return (known_ids.contains(reading.user) ? 0 : 1000) + strangeness(reading, certain) -
           0.001 * static_cast<double>(std::min(reading.user.size(), reading.attachment.size()));
  };
  std::ranges::stable_sort(readings, {}, rank);
  return readings.size() == 1 || rank(readings[1]) - rank(readings[0]) > 0.5;
}

// Canvas adds "-1" to the name of a file that was uploaded before, and browsers add " (1)".
std::string first_name_of(const std::string& file) {
  static const Pattern again(
      R"(([^.]+?)(?: ?\(\d+\))?(?:-\d+|-[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})?(\..*)?)");
  const auto parts = again.match(file);
  return parts ? (*parts)[1] + (*parts)[2] : file;
}

// Whether two sources, such as part-1.c and part-2.c, define different functions.
bool are_parts(const std::string& one_path, const std::string& other_path) {
  const auto functions = [](const std::string& path) {
    std::error_code error;
    return std::filesystem::file_size(path, error) > kLargestUpload
               ? std::set<std::string>()
               : outline(decode_text(read_file(path))).functions;
  };
  const std::set<std::string> one = functions(one_path);
  return !one.empty() && std::ranges::none_of(functions(other_path), [&](const std::string& name) {
    return one.contains(name);
  });
}

// The newest upload of a file takes its first name, which is what an #include asks for.
void add_files(std::vector<Reading> readings, Upload& upload) {
  std::ranges::stable_sort(readings, std::greater(), [](const Reading& each) {
    return std::pair(each.attachment.size(), each.attachment);
  });
  auto& files = upload.attempts.emplace_back().files;
  for (const Reading& reading : readings) {
    const std::string name =
        extension_of(reading.file) == ".trace" ? reading.file : first_name_of(reading.file);
    if (reading.file.empty()) continue;
    // A header may really be called "list-2.h", so it is kept under that name as well.
    if (is_header(name)) files.try_emplace(reading.file, reading.path);
    const auto [newer, is_first] = files.try_emplace(name, reading.path);
    if (is_first || is_header(name) || !may_be_graded(name)) continue;
    if (is_source(name) && are_parts(reading.path, newer->second)) {
      files[reading.attachment + "-" + name] = reading.path;
    } else {
      upload.notes.push_back(reading.file +
                             " was passed over for a later upload of the same file.");
    }
  }
}

// A returned file takes the name of the upload that it answers, so it has to be of the same kind.
std::string feedback_path_for(const std::vector<Reading>& readings) {
  const auto fitness = [](const Reading& each) {
    return std::tuple(!each.attachment.empty(), extension_of(each.file) == ".zip",
                      is_source(each.file), is_archive(each.file));
  };
  const Reading& best = *std::ranges::max_element(readings, {}, fitness);
  if (best.attachment.empty()) return "";
  std::string extension = extension_of(best.file);
  if (extension == ".gz" || extension == ".tgz") extension = ".tgz";
  if (extension != ".zip" && extension != ".tar" && extension != ".tgz") extension = ".txt";
  // Canvas takes the first two parts that are all digits for the ids.
  std::string name = best.name;
  std::erase(name, '_');
  if (name.find_first_not_of("0123456789") == std::string::npos || name == "anon")
    name.insert(0, "x");
  return fmt::format("{}_{}_{}_report{}", best.is_anonymous ? "anon" : name, best.user,
                     best.attachment, extension);
}

// Ordinary names such as "ann_2024_1_lab.zip" fit the pattern too. But in a real download a user
// has one name, and an attachment is one file, even if each member of a team has a copy.
bool is_consistent(const std::map<std::string, std::vector<Reading>>& by_user) {
  std::map<std::string, std::pair<std::string, std::uintmax_t>> attachments;
  std::set<std::string> archives;
  for (const auto& [user, readings] : by_user) {
    for (const Reading& reading : readings) {
      std::error_code error;
      const std::pair file(reading.file, std::filesystem::file_size(reading.path, error));
      if (reading.name != readings[0].name ||
          attachments.try_emplace(reading.attachment, file).first->second != file)
        return false;
      if (is_archive(reading.file)) archives.insert(first_name_of(reading.file));
    }
  }
  return by_user.size() > 1 || archives.size() <= 1;
}

}  // namespace

std::vector<Upload> take_canvas(std::vector<DownloadEntry>& entries,
                                const std::set<std::string>& known_ids) {
  std::vector<std::vector<Reading>> names;
  std::vector<Reading> certain;
  std::erase_if(entries, [&](const DownloadEntry& entry) {
    const std::vector<Reading> readings = readings_of(entry);
    if (readings.size() == 1) certain.push_back(readings[0]);
    if (!readings.empty()) names.push_back(readings);
    return !readings.empty();
  });
  std::map<std::string, std::vector<Reading>> by_user;
  std::map<std::string, std::string> rival_ids;
  for (std::vector<Reading>& readings : names) {
    if (!choose(readings, certain, known_ids)) rival_ids[readings[0].user] = readings[1].user;
    by_user[readings[0].user].push_back(readings[0]);
  }
  if (!is_consistent(by_user)) return {};

  std::vector<Upload> uploads;
  for (const auto& [user, readings] : by_user) {
    Upload& upload =
        uploads.emplace_back(Upload{.id = user, .is_named = !readings[0].name.empty()});
    upload.name = upload.is_named ? readings[0].name : "Student " + user;
    upload.is_late = std::ranges::any_of(readings, &Reading::is_late);
    for (const Reading& reading : readings)
      upload.serial_number =
          std::max<std::uint64_t>(upload.serial_number, std::stoull("0" + reading.attachment));
    if (upload.serial_number > 0) upload.shared_work = std::to_string(upload.serial_number);
    upload.feedback_path = feedback_path_for(readings);
    add_files(readings, upload);
    if (rival_ids.contains(user))
      upload.doubts.push_back(fmt::format(
          "Going by the name of the file, the user id may be {} or {}.", user, rival_ids.at(user)));
  }
  return uploads;
}

}  // namespace buddylab
