#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "tools/classroom/download/git.h"
#include "tools/classroom/download/upload.h"
#include "tools/submission/find/submission.h"
#include "tools/submission/interface.h"

namespace buddylab {

// A bulk download from a course platform, or a folder or archive for each student.
class Download {
 public:
  // Reads the folder or archive `input` and detects which platform's format it is in. The output
  // folder `out` is skipped if it lies inside. `known_ids` are the gradebook's, and those of
  // earlier downloads. Throws InputError.
  Download(const std::string& input, const std::string& out, const Interface& interface,
           const std::set<std::string>& known_ids = {}, const GitOptions& git = {});

  const std::string& input() const { return input_; }
  Platform platform() const { return uploads_.at(0).platform; }
  const std::vector<Upload>& uploads() const { return uploads_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  // The last attempt, with what it lacks of the earlier ones. Throws InputError if the files cannot
  // be read, and AccessError if that is not the student's fault.
  Submission load(const Upload& upload) const;

  // Whether load() gives files, or none, but no source among them.
  bool lacks_source(const Upload& upload) const;
  // Whether load() gives no allocator, or only a starter. If `may_lack_free`, an allocator that
  // does anything at all is no starter.
  bool lacks_work(const Upload& upload, bool may_lack_free) const;
  // The texts of the sources and headers that load() gives, whatever their names. Nullopt if it
  // throws.
  using Code = std::multiset<std::string>;
  std::optional<Code> code_of(const Upload& upload) const;

 private:
  void date_by_code(Upload& upload) const;
  std::string unpack(const std::string& archive);
  bool read_uploads(const std::string& folder, const std::set<std::string>& known_ids,
                    const GitOptions& git, int depth);
  Submission load(const Attempt& attempt) const;

  const Interface& interface_;
  std::string input_;
  std::string out_;
  TempFolder scratch_;
  std::size_t unpacked_ = 0;
  std::vector<Upload> uploads_;
  std::vector<std::string> warnings_;
  // For each file that could not be unpacked, the reason, keyed by the path that it would have had.
  Files damaged_;
};

}  // namespace buddylab
