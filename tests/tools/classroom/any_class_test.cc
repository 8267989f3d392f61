// A property test. It invents a class, and writes its download and its gradebook as a platform
// would.
#include <fmt/core.h>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "support/files/temp_folder.h"
#include "support/rng.h"
#include "support/text/csv.h"
#include "support/text/encoding.h"
#include "support/text/text.h"
#include "tests/catch.h"
#include "tests/tools/grading.h"
#include "tools/classroom/download/download.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/roster/notice.h"
#include "tools/classroom/roster/roster.h"
#include "tools/classroom/sheets.h"
#include "tools/classroom/standing.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

struct Invented {
  std::string first;
  std::string last;
  std::string id;  // In the gradebook.
  // Differs from that where the platform has ids of its own, or by mistake.
  std::string download_id;
  std::string cell;
  std::string team;
  int score = 0;  // Of 100. Each piece of work has its own.
  bool hands_in = true;
  bool is_awkward = false;  // The run may leave their row alone, if it says why.
};

enum class Kind { kCanvas, kMoodle, kMoodleTeams, kBrightspace, kBlackboard, kGradescope, kPlain };

template <class List>
auto any_of(Rng& rng, const List& list) {
  return list[rng.between(0, std::size(list) - 1)];
}

std::vector<Invented> invent_class(Rng& rng, Kind kind, char decimal_mark) {
  std::vector<std::string> firsts = {"Zoë", "Ann Marie",  "=Sum", "Jean-Luc", "Иван", "Bo",
                                     "Þór", "J. \"Jay\"", "José", "Ole",      "芳"};
  std::vector<std::string> lasts = {"O'Neil", "van der Berg", "Quill", "Müller", "Петров", "Ng",
                                    "Late",   "St; John",     "Thorn", "Anon",   "王"};
  rng.shuffle(firsts);
  rng.shuffle(lasts);
  const std::string cells[] = {"",  "",   "",    "",  fmt::format("3{}50", decimal_mark),
                               "0", "EX", "N/A", "-", "B+"};
  const char* const teams[] = {"Team 1", "Team 11", "7", "Équipe Rouge"};
  std::vector<Invented> people(rng.between(3, firsts.size()));
  for (std::size_t i = 0; i < people.size(); ++i) {
    const bool has_user_name = kind == Kind::kBlackboard || kind == Kind::kPlain;
    const std::string id =
        has_user_name ? fmt::format("{}{}", i % 2 == 0 ? "j_smith" : "User", i)
                      : fmt::format("{}{}", kind == Kind::kGradescope ? "00" : "", 101 + i);
    Invented& person = people[i] = {firsts[i],
                                    lasts[i],
                                    id,
                                    id,
                                    any_of(rng, cells),
                                    "",
                                    static_cast<int>(7 + 9 * i),
                                    i < 2 || rng.between(0, 5) > 0};
    // These two platforms number their downloads in a way that collides with the gradebook's ids.
    if (kind == Kind::kBrightspace) person.download_id = std::to_string(100 + people.size() - i);
    if (kind != Kind::kMoodleTeams) continue;
    const std::size_t team = rng.between(0, std::size(teams) - 1);
    person.team = teams[team];
    person.download_id = std::to_string(101 + team);
    person.score = static_cast<int>(7 + 9 * team);
    person.hands_in = true;
  }
  const std::uint64_t mishap = rng.between(0, 4);
  if (mishap == 0) {
    people[1].first = people[0].first;
    people[1].last = people[0].last;
    people[0].is_awkward = people[1].is_awkward = kind == Kind::kBrightspace;
  } else if (mishap == 1 && (kind == Kind::kCanvas || kind == Kind::kMoodle ||
                             kind == Kind::kBlackboard || kind == Kind::kGradescope)) {
    std::swap(people[0].download_id, people[1].download_id);
    people[0].is_awkward = people[1].is_awkward = true;
  }
  return people;
}

Files download_of(const std::vector<Invented>& people, Kind kind) {
  Files files;
  for (const Invented& person : people) {
    if (!person.hands_in) continue;
    const std::string name = person.first + " " + person.last;
    const std::string& id = person.download_id;
    std::string squeezed = lower(person.last + person.first);
    std::erase_if(squeezed, [](char c) {
      return std::string_view(" '-.\";=").find(c) != std::string_view::npos;
    });
    const std::string paths[] = {
        fmt::format("{}_{}_9{}_virtual_alloc-1.c", squeezed, id, id),
        fmt::format("{}_{}_assignsubmission_file/virtual_alloc.c", name, id),
        fmt::format("{}_{}_assignsubmission_file_virtual_alloc.c", person.team, id),
        fmt::format("{}-77 - {} - Sep 20, 2026 917 AM/virtual_alloc.c", id, name),
        fmt::format("Lab_3_{}_attempt_2026-05-01-10-00-00_virtual_alloc.c", id),
        fmt::format("submission_{}/virtual_alloc.c", person.score),
        id + "/virtual_alloc.c"};
    files[paths[static_cast<int>(kind)]] = std::to_string(person.score);
    if (kind == Kind::kBlackboard)
      files[fmt::format("Lab_3_{}_attempt_2026-05-01-10-00-00.txt", id)] =
          fmt::format("Name: {} ({})", name, id);
    if (kind == Kind::kGradescope)
      files["submission_metadata.yml"] +=
          fmt::format("submission_{}:\n  :submitters:\n  - :name: |-\n      {}\n    :sid: '{}'\n",
                      person.score, name, id);
  }
  return files;
}

struct Locale {
  char separator;
  char decimal_mark;
  std::string line_end;
  Encoding encoding;
};

// The assignment is out of 50. A file that is for importing has no column of other marks.
std::string gradebook_of(const std::vector<Invented>& people, Kind kind, const Locale& locale,
                         bool is_for_import = false) {
  using Row = std::vector<std::string>;
  const std::string fifty = fmt::format("50{}00", locale.decimal_mark);
  const std::string other = fmt::format("4{}25", locale.decimal_mark);
  std::vector<Row> rows;
  for (const Invented& person : people) {
    const std::string name = person.first + " " + person.last;
    const auto add = [&](const std::vector<Row>& top, const Row& row) {
      if (rows.empty()) rows = top;
      rows.push_back(row);
    };
    if (kind == Kind::kCanvas) {
      add({{"Student", "ID", "Section", "Quiz (1)", "buddy (2)"},
           {"", "", "", "Manual Posting", ""},
           {"    Points Possible", "", "", "5", fifty}},
          {person.last + ", " + person.first, person.id, "3", other, person.cell});
    } else if (kind == Kind::kMoodle || kind == Kind::kMoodleTeams) {
      add({{"Identifier", "Full name", "Status", "Group", "Grade", "Maximum grade"}},
          {"Participant " + person.id, name, "Submitted for grading -  - ", person.team,
           person.cell, fifty});
    } else if (kind == Kind::kBrightspace) {
      add({{"OrgDefinedId", "Last Name", "First Name",
            "buddy Points Grade <Numeric MaxPoints:50 Weight:5>", "Quiz Points Grade",
            "End-of-Line Indicator"}},
          {"#" + person.id, person.last, person.first, person.cell, other, "#"});
    } else if (kind == Kind::kBlackboard) {
      add({{"Last Name", "First Name", "Username", "Total [Total Pts: up to 2,000 Score] |1",
            "Lab 3: buddy [Total Pts: 50 Score] |2"}},
          {person.last, person.first, person.id, other, person.cell});
    } else {
      add({{"Name", "ID", "Grade", "Section"}, {"Out of", "", fifty, ""}},
          {name, person.id, person.cell, other});
    }
  }
  const auto other_marks =
      std::ranges::find_if(rows[0],
                           [](const std::string& heading) {
                             return heading.starts_with("Quiz") || heading.starts_with("Total");
                           }) -
      rows[0].begin();
  std::string text;
  for (Row& row : rows) {
    if (is_for_import && other_marks < std::ssize(row)) row.erase(row.begin() + other_marks);
    for (std::string& cell : row) cell = quote_csv(cell, locale.separator);
    text += join(row, std::string(1, locale.separator)) + locale.line_end;
  }
  return from_utf8(text, locale.encoding);
}

TEST_CASE(
    "in any class, each mark lands in its own row and nothing else is posted, or the run says "
    "why") {
  static const Course course = small_course();
  const int seed = GENERATE(range(0, 350));
  Rng rng(seed, "class");
  const auto kind = static_cast<Kind>(seed % 7);
  const Locale locale{
      any_of(rng, std::string(",;\t")), any_of(rng, std::string(".,")),
      rng.between(0, 1) == 0 ? "\n" : "\r\n",
      any_of(rng, std::array{Encoding::kUtf8, Encoding::kUtf8Bom, Encoding::kUtf16Le})};
  std::vector<Invented> people = invent_class(rng, kind, locale.decimal_mark);
  INFO("seed " << seed << "\n"
               << gradebook_of(people, kind,
                               {locale.separator, locale.decimal_mark, "\n", Encoding::kUtf8}));
  const TempFolder folder;
  write_files(folder.path(), download_of(people, kind));

  Gradebook gradebook(gradebook_of(people, kind, locale), "book", {}, "buddy");
  std::list<Download> downloads;
  downloads.emplace_back(folder.path(), "", course.assignment->interface(), gradebook.ids());
  Notices notices;
  std::vector<Standing> standings =
      make_standings(make_roster(downloads, &gradebook, {}, Rubric(), notices), course.rubric);
  // Each piece of work is its score, so no code has to be run.
  for (Standing& standing : standings)
    standing.summary.score =
        std::stod(downloads.front().load(standing.student.upload).files.at("virtual_alloc.c"));
  reckon_marks(standings, course.rubric, notices);
  fill_gradebook(gradebook, standings, notices);

  for (std::size_t i = 0; i < people.size(); ++i) {
    Invented& person = people[i];
    if (!person.hands_in) continue;
    const auto is_told = [&](Notice::Topic topic) {
      return std::ranges::any_of(notices, [&](const Notice& notice) {
        return notice.topic == topic &&
               notice.student_id == (person.team.empty() ? person.download_id : person.id);
      });
    };
    const bool holds_words = person.cell.find_first_not_of("0123456789.,") != std::string::npos;
    INFO(person.id);
    if (holds_words ||
        (person.is_awkward && gradebook.cell_of(gradebook.people().at(i)) == person.cell)) {
      CHECK(is_told(Notice::Topic::kDoubt));
      continue;
    }
    const std::string mark =
        fmt::format("{}{}", person.score / 2,
                    person.score % 2 == 0 ? "" : std::string{locale.decimal_mark, '5'});
    // An earlier mark of the same value stays as it was written.
    if (mark + "0" == person.cell) continue;
    CHECK(is_told(Notice::Topic::kReplacedMark) == !person.cell.empty());
    person.cell = mark;
  }
  CHECK(to_utf8(gradebook.bytes(), locale.encoding) ==
        to_utf8(gradebook_of(people, kind, locale, true), locale.encoding));
  CHECK(gradebook.bytes() == gradebook_of(people, kind, locale, true));
}

}  // namespace

}  // namespace buddylab
