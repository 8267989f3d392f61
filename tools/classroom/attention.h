#pragma once

#include <string>
#include <vector>

#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"

namespace buddylab {

// The notices of one topic. Those that say the same of several students are one item.
struct AttentionList {
  struct Item {
    std::vector<const Standing*> students;
    std::string text;
    std::string link;
  };

  Notice::Topic topic;
  std::string heading;
  std::vector<Item> items;
};

// A list for each topic that has a notice, in the order of the topics.
std::vector<AttentionList> attention_lists(const Notices& notices,
                                           const std::vector<Standing>& standings);

// The lists as text for a terminal. Doubts and replaced marks are given in full, and of the others
// only the first few.
std::string render_attention(const std::vector<AttentionList>& lists);

}  // namespace buddylab
