#include "tools/classroom/roster/matching.h"

#include <fmt/core.h>

#include <algorithm>

#include "support/text/text.h"
#include "tools/classroom/download/upload.h"
#include "tools/classroom/gradebook/gradebook.h"
#include "tools/classroom/gradebook/identity.h"

namespace buddylab {
namespace {

using Rows = std::vector<const Person*>;

template <class Test>
Rows rows_where(const Gradebook& gradebook, Test test) {
  Rows rows;
  for (const Person& person : gradebook.people()) {
    if (test(person)) rows.push_back(&person);
  }
  return rows;
}

std::string describe(const Rows& rows) {
  std::vector<std::string> labels;
  labels.reserve(rows.size());
  for (const Person* const row : rows)
    labels.push_back(row->name.empty() ? row->id : fmt::format("{} ({})", row->name, row->id));
  return join(labels, " and ");
}

Likeness likeness(const Upload& upload, const Person& person) {
  return upload.is_named ? compare_names(upload.name, person.name) : Likeness::kUnknown;
}

Rows rows_with_name(const Upload& upload, const Gradebook& gradebook) {
  return rows_where(
      gradebook, [&](const Person& person) { return likeness(upload, person) == Likeness::kSame; });
}

// Canvas lists a student once for each section.
bool are_one_person(const Rows& rows) {
  return std::ranges::all_of(rows, [&](const Person* row) {
    return row == rows[0] || (row->id == rows[0]->id && row->name == rows[0]->name &&
                              !row->name.empty() && row->other_ids == rows[0]->other_ids);
  });
}

Rows rows_by_id(const Upload& upload, const Gradebook& gradebook) {
  const bool is_own_platform = upload.platform == gradebook.platform();
  const bool id_is_internal = upload.platform == Platform::kBrightspace;
  if (!id_is_internal && is_own_platform) return rows_with_id(upload.id, gradebook);
  std::vector<std::string> ids = upload.other_ids;
  if (!id_is_internal) ids.insert(ids.begin(), upload.id);
  Rows rows = rows_where(gradebook, [&](const Person& person) {
    // A number in the wrong column of ids may fit by chance, so it takes the name to back it.
    const auto is_other_id = [&](const std::string& id) {
      const bool is_number = id.find_first_not_of("0123456789") == std::string::npos;
      return std::ranges::count(person.other_ids, loose_id(id), loose_id) > 0 &&
             (!is_number || likeness(upload, person) != Likeness::kDifferent);
    };
    return std::ranges::count(ids, person.id) > 0 || std::ranges::any_of(ids, is_other_id);
  });
  if (rows.empty() && !id_is_internal) rows = rows_with_id(upload.id, gradebook);
  return rows;
}

Match match_moodle_team(const Upload& upload, const Gradebook& gradebook) {
  Rows rows =
      rows_where(gradebook, [&](const Person& person) { return person.team == upload.name; });
  // Moodle takes out of a name what a file's name cannot have.
  const Rows alike = rows_where(gradebook, [&](const Person& person) {
    return !letters_of(person.team).empty() && letters_of(person.team) == letters_of(upload.name);
  });
  if (rows.empty()) rows = alike;
  const bool is_one_team =
      std::ranges::all_of(rows, [&](const Person* row) { return row->team == rows[0]->team; });
  return {rows, true,
          is_one_team ? ""
                      : fmt::format("Several teams of the worksheet have a name like \"{}\".",
                                    upload.name)};
}

// `rows` are of one person, and were found by id.
Match check_name(const Upload& upload, const Rows& rows, const Gradebook& gradebook) {
  const Likeness found = likeness(upload, *rows[0]);
  const bool is_moodle = upload.platform == Platform::kMoodle;
  // A team's number in Moodle has nothing to do with a participant's, and neither is a student id.
  const bool needs_name = is_moodle && (gradebook.platform() != Platform::kMoodle ||
                                        (upload.is_named && !rows[0]->team.empty()));
  if (found >= Likeness::kWithin || (found == Likeness::kUnknown && !needs_name)) return {rows};

  const std::string fact =
      fmt::format("The download calls them \"{}\", but the gradebook's row with that id is {}.",
                  upload.name, describe({rows[0]}));
  const Rows namesakes = rows_with_name(upload, gradebook);
  if (!namesakes.empty())
    return {rows, false,
            fmt::format("{} That name is in the row of {}.", fact, describe(namesakes))};
  if (upload.platform == Platform::kCanvas && gradebook.platform() == Platform::kCanvas) {
    return {
        rows, found == Likeness::kDifferent, "",
        fact +
            " Canvas's ids are certain, so that row is taken as theirs. If that is a team, Canvas "
            "gives the mark to its other members."};
  }
  if (found == Likeness::kPartly && !is_moodle)
    return {rows, false, "", fact + " The names share a word, so that row is taken as theirs."};
  return {rows, false, fact};
}

}  // namespace

std::vector<const Person*> rows_with_id(const std::string& id, const Gradebook& gradebook) {
  const std::string loose = loose_id(id);
  const Rows rows = rows_where(gradebook, [&](const Person& person) { return person.id == id; });
  return !rows.empty() ? rows : rows_where(gradebook, [&](const Person& person) {
    return loose_id(person.id) == loose;
  });
}

Match match_upload(const Upload& upload, const Gradebook& gradebook) {
  if (upload.platform == Platform::kMoodle && upload.is_named) {
    if (Match team = match_moodle_team(upload, gradebook); !team.rows.empty()) return team;
  }
  Rows rows = rows_by_id(upload, gradebook);
  if (rows.empty() && upload.platform == Platform::kBrightspace)
    rows = rows_with_name(upload, gradebook);
  if (rows.empty()) {
    const Rows namesakes = rows_where(gradebook, [&](const Person& person) {
      return likeness(upload, person) >= Likeness::kWithin;
    });
    return {
        namesakes, false,
        namesakes.empty()
            ? "They are not in the gradebook."
            : fmt::format("No row is certainly theirs. Going by the name, it may be that of {}.",
                          describe(namesakes))};
  }
  if (!are_one_person(rows)) {
    Rows named = rows;
    std::erase_if(named,
                  [&](const Person* row) { return likeness(upload, *row) != Likeness::kSame; });
    if (named.empty() || !are_one_person(named))
      return {rows, false, fmt::format("They could be any of {}.", describe(rows))};
    rows = named;
  }
  return check_name(upload, rows, gradebook);
}

}  // namespace buddylab
