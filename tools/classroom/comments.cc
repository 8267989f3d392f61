#include "tools/classroom/comments.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "support/text/pattern.h"
#include "support/text/text.h"
#include "tools/grader/result.h"

namespace buddylab {
namespace {

using Comment = FinalMark::Comment;

// A comment with no text yet. A marker may leave out a file's folder, and mistake its letter case.
std::optional<Comment> comment_on_line(const std::string& name, unsigned line, const Files& code) {
  constexpr unsigned kLinesShown = 3;
  auto file = code.find(name);
  if (file == code.end())
    file = std::ranges::find_if(code, [&](const auto& each) {
      return lower("/" + each.first).ends_with(lower("/" + name));
    });
  if (file == code.end()) return std::nullopt;
  const std::vector<std::string_view> lines = split_lines(file->second);
  if (line == 0 || line > lines.size()) return std::nullopt;
  Comment comment{.file = printable(file->first), .line = line};
  for (unsigned i = line - std::min(line, kLinesShown); i < line; ++i)
    comment.code.push_back(excerpt(lines[i], 300));
  return comment;
}

}  // namespace

void add_comments(Standing& standing, const Files& code, Notices& notices) {
  constexpr std::size_t kLongestPlace = 300;
  static const Pattern place(
      R"(^([^:]+?\.[A-Za-z]{1,3})(?::|,? line )(\d{1,6})(?:[-:]\d+)?[\s:,]*)");
  std::vector<Comment>& comments = standing.reckoning.mark.comments;
  bool is_open = false;
  for (std::string_view line : split_lines(standing.student.marks.comment)) {
    line = trim(line);
    const auto parts = place.search(line.substr(0, kLongestPlace));
    const std::optional<Comment> comment =
        parts ? comment_on_line((*parts)[1], std::stoul((*parts)[2]), code) : std::nullopt;
    // What has a space, and is not the name of a file, is a sentence that mentions one.
    if (comment || (parts && (*parts)[1].find(' ') == std::string::npos)) {
      comments.push_back(comment.value_or(Comment()));
      if (comment)
        line.remove_prefix((*parts)[0].size());
      else
        notices.push_back(
            {Notice::Topic::kDoubt,
             "A comment is about " + (*parts)[1] + ":" + (*parts)[2] +
                 ", and the code that was graded has no such line. They see it all the same.",
             standing.student.id});
      is_open = true;
    } else if (line.empty() || !std::exchange(is_open, true)) {
      is_open = !line.empty();
      if (is_open) comments.emplace_back();
    }
    if (is_open)
      comments.back().text += (comments.back().text.empty() ? "" : "\n") + std::string(line);
  }
}

}  // namespace buddylab
