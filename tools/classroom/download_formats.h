#pragma once

#include <string>
#include <vector>

#include "tools/classroom/download.h"

namespace buddylab {

// A file or folder at the top level of a download.
struct DownloadEntry {
  std::string name;  // In UTF-8.
  std::string path;
  bool is_folder;
};

// How one platform names what is in its downloads.
struct DownloadFormat {
  std::string platform;
  // Removes the entries that it recognises, and returns their students.
  std::vector<Student> (*take)(std::vector<DownloadEntry>& entries);
};

const std::vector<DownloadFormat>& download_formats();

// The format for a download from no known platform: each folder, archive and source file is one
// student. Removes those entries, and returns their students.
std::vector<Student> take_plain(std::vector<DownloadEntry>& entries);

}  // namespace buddylab
