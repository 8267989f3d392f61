#include <string>

#include "support/files/files.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"
#include "tests/tools/grading.h"

namespace buddylab {
namespace {

using Catch::Contains;

TEST_CASE_METHOD(Term, "a later download that has older work is pointed out") {
  write_files(folder.path(), {{"in/ann_1_902_a.c", ""}, {"old/ann_1_901_a.c", ""}});
  request.inputs.push_back(folder / "old");
  give(request.marks, "marks.csv", "id,days_late\n1,2\n");
  CHECK_THAT(run(), Contains("it is their older one") && Contains("Check that their days_late"));
}

TEST_CASE_METHOD(Term, "a late upload with no new code leaves the code on time") {
  rubric = "[late]\npercent_per_day = 10\ncut_off_days = 3\ndue = 2026-06-12T17:00";
  const std::string later = GENERATE("in", "later");
  for (const char* const who : {"1-7 - A", "2-7 - B", "3-7 - C", "4-7 - D"})
    write_file(folder / "in/" + who + " - Jun 12, 2026 500 PM/virtual_alloc.c", right_source());
  write_files(folder / later,
              {{"1-7 - A - Jun 14, 2026 900 AM/mine.trace", ""},
               {"2-7 - B - Jun 20, 2026 900 AM/virtual_alloc (1).c", right_source()},
               {"3-7 - C - Jun 13, 2026 900 AM/virtual_alloc.c", right_source() + "// New.\n"},
               {"4-7 - D - Jun 20, 2026 900 AM/virtual_alloc.c", right_source() + "// New.\n"}});
  if (later != "in") request.inputs.push_back(folder / later);
  CHECK_THAT(run(), Contains("A (1); B (2): Their last upload has no new code") &&
                        Contains("C (3); D (4): They lose marks for a late attempt"));
  CHECK(column("score") == "1=100 2=100 3=90 4=0");
}

TEST_CASE_METHOD(Term, "on Moodle a later upload with no code keeps the code, and is asked about") {
  rubric = "[late]\npercent_per_day = 10";
  write_files(folder.path(), {{"in/A_11_assignsubmission_file/a.c", right_source()},
                              {"later/A_11_assignsubmission_file/report.pdf", ""}});
  request.inputs.push_back(folder / "later");
  give(request.gradebook, "sheet.csv",
       "Identifier,Full name,Status,Grade,Maximum grade\n"
       "Participant 11,A,Submitted for grading - 1 day 3 hours late,,10\n");
  CHECK_THAT(run(), Contains("Their code is the same as in"));
  CHECK(column("automatic") == "11=100");
}

TEST_CASE_METHOD(Term, "a deadline that may not be what was meant is named") {
  const auto [due, handed_in, score,
              doubt] = GENERATE(table<std::string, std::string, int, std::string>({
      {"2026-10-31T20:00:00-04:00", "2026-11-02 00:30:00 Z", 80, "Set time_zone"},
      {"2026-10-31T20:00:00\ntime_zone = 'America/New_York'", "2026-11-02 00:30:00 Z", 90, ""},
      {"2026-06-12T23:59:00Z", "2026-06-12 23:59:30 Z", 90, "without its seconds"},
      {"2026-06-12T23:59\ntime_zone = 'GMT'", "2026-06-12 23:59:30 Z", 100, "has no summer time"},
      {"2026-06-12T23:59-05:00\ntime_zone = 'America/New_York'", "2026-06-13 04:30:00 Z", 100,
       "The offset in `due` is not"},
  }));
  rubric = "[late]\npercent_per_day = 10\ndue = " + due;
  write_files(folder / "in",
              {{"submission_7/a.c", right_source()},
               {"submission_metadata.yml",
                "submission_7:\n  :submitters:\n  - :sid: a\n  :created_at: " + handed_in}});
  CHECK_THAT(run(), Contains(doubt));
  CHECK(column("score") == "a=" + std::to_string(score));
  CHECK((column("needs") == "a=") == (doubt.empty() || score == 100));
}

}  // namespace

}  // namespace buddylab
