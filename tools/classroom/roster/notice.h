#pragma once

#include <string>
#include <vector>

namespace buddylab {

// Something that a run has to tell the instructor.
struct Notice {
  // In the order in which they are shown. All but the last need a person.
  enum class Topic {
    kDoubt,
    kFailedBuild,
    kMissingMark,
    kLate,
    kClosePair,
    kReplacedMark,
    kNotHandedIn,
    kKeptFile,
    kRun
  };

  Topic topic;
  std::string text;
  std::string student_id;  // Empty if it is not about one student of the roster.
  std::string link;        // To a page that shows more, from the output folder.
};

using Notices = std::vector<Notice>;

}  // namespace buddylab
