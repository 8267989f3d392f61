#include "tools/classroom/attention.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>

#include "support/text/text.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/standing.h"

namespace buddylab {

std::vector<AttentionList> attention_lists(const Notices& notices,
                                           const std::vector<Standing>& standings) {
  // In the order of Notice::Topic.
  constexpr const char* kHeadings[] = {"In doubt",
                                       "Could not be built",
                                       "Missing marks",
                                       "Late and later work",
                                       "Close pairs",
                                       "Marks replaced in the gradebook",
                                       "In the gradebook, but in no download",
                                       "Files that were kept",
                                       "About this run"};
  std::map<Notice::Topic, AttentionList> by_topic;
  std::map<std::string_view, const Standing*> by_id;
  for (const Standing& standing : standings) by_id[standing.student.id] = &standing;
  for (const Notice& notice : notices) {
    std::vector<AttentionList::Item>& items =
        by_topic
            .try_emplace(notice.topic,
                         AttentionList{notice.topic, kHeadings[static_cast<int>(notice.topic)]})
            .first->second.items;
    auto item = std::ranges::find(items, notice.text, &AttentionList::Item::text);
    if (item == items.end() || notice.topic == Notice::Topic::kReplacedMark)
      item = items.insert(items.end(), {{}, notice.text, notice.link});
    const auto about = by_id.find(notice.student_id);
    if (about != by_id.end() && std::ranges::count(item->students, about->second) == 0)
      item->students.push_back(about->second);
  }
  std::vector<AttentionList> lists;
  lists.reserve(by_topic.size());
  for (auto& [topic, list] : by_topic) lists.push_back(std::move(list));
  return lists;
}

std::string render_attention(const std::vector<AttentionList>& lists) {
  constexpr std::size_t kFew = 10;
  std::string text;
  for (const AttentionList& list : lists) {
    const bool is_full = list.topic == Notice::Topic::kDoubt ||
                         list.topic == Notice::Topic::kReplacedMark ||
                         list.topic == Notice::Topic::kRun;
    const auto shown_of = [&](std::size_t count) {
      return is_full ? count : std::min(count, kFew);
    };
    text += list.heading + "\n";
    for (const AttentionList::Item& item :
         std::span(list.items).first(shown_of(list.items.size()))) {
      std::vector<std::string> names;
      for (const Standing* const each :
           std::span(item.students).first(shown_of(item.students.size())))
        names.push_back(each->student.label());
      if (names.size() < item.students.size())
        names.push_back(fmt::format("and {} more", item.students.size() - names.size()));
      text += fmt::format("  {}{}{}\n", join(names, "; "), names.empty() ? "" : ": ", item.text);
    }
    if (shown_of(list.items.size()) < list.items.size())
      text += fmt::format("  index.html has {} more.\n", list.items.size() - kFew);
    text += "\n";
  }
  return text;
}

}  // namespace buddylab
