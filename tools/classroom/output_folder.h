#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/descriptor.h"

namespace buddylab {

// The folder that a run writes to. Nothing in it is ever lost: a file that a person has changed, or
// that is out of date, is moved into kept/ first.
//
// It knows its own files by a list of their digests in cache/written.txt. A line is added before
// each file is written, so the list is right even if the run is killed.
class OutputFolder {
 public:
  struct Kept {
    std::string name;
    std::string why;
  };

  // Makes the folder and locks it, so that two runs cannot write to it at once. Throws InputError.
  explicit OutputFolder(std::string path);

  std::string operator/(std::string_view name) const { return path_ + "/" + std::string(name); }
  std::optional<std::string> read(const std::string& name) const;
  // Whether the file is there, and is not as a run wrote it.
  bool is_edited(const std::string& name) const;

  // A file whose contents stay the same is not touched, so its date shows when they last changed.
  void write(const std::string& name, const std::string& bytes);
  // Moves a file into kept/, if it is there.
  void keep(const std::string& name, const std::string& why);
  // Keeps every report that an earlier run wrote and this one has not.
  void keep_stale_reports();
  // Drops the digests of earlier runs from the list. It is for the end of a run.
  void shorten_list() const;

  const std::vector<Kept>& kept() const { return kept_; }
  const std::string& kept_folder() const { return kept_folder_; }

 private:
  std::string path_;
  Descriptor lock_;
  std::set<std::string> known_;                 // The lines of the list: a digest and a name.
  std::map<std::string, std::string> written_;  // Those of this run, by name.
  std::string kept_folder_;
  std::vector<Kept> kept_;
};

}  // namespace buddylab
