#include <string>

#include "support/files/files.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"

namespace buddylab {
namespace {

using Catch::Contains;

// One file that gets half of the marks.
std::string hanging_source() {
  const Files files = doing_in_malloc("for (;;) {}").files;
  return replaced(files.at("virtual_alloc.c"), "#include \"parts.h\"", files.at("parts.h"));
}

TEST_CASE_METHOD(Term, "the tutors' files are joined, and a disagreement names both rows") {
  rubric = "[manual]\noral = 10\nstyle = 10";
  write_files(folder / "in", {{"ann/virtual_alloc.c", right_source()}, {"bo/a.txt", ""}});
  give(request.marks, "a.csv", "id,oral,style\nbo,1,2\nann,7,\n");
  give(request.marks, "b.csv", "id,oral,style\nann,7.0,9\n");
  run();
  CHECK(column("score") == "ann=96 bo=3");
  give(request.marks, "b.csv", "id,oral,style\nann,8,9\n");
  CHECK_THROWS_WITH(run(), Contains("b.csv: row 2 (id ann)") && Contains("a.csv: row 3 (id ann)") &&
                               Contains("oral (8 and 7)"));
}

TEST_CASE_METHOD(Term, "comments reach the student, beside their line") {
  write_file(folder / "in/ann/virtual_alloc.c", "// first\n// <second>\n" + right_source());
  give(request.marks, "a.csv",
       "id,comment\nann,\"Well done.\nVirtual_alloc.c:2: Why <b>?\nSay more.\"\nann,gone.c:1 "
       "Lost\n");
  give(request.marks, "b.csv", "id,comment\nann,From the other tutor\n");
  CHECK_THAT(run(), Contains("A comment is about gone.c:1"));
  const std::string beside =
      "2  // &lt;second&gt;\n</pre><p class=\"comment\">Why &lt;b&gt;?\nSay more.<";
  for (const std::string& page : {read("students/ann.html"), feedback().at("ann.html")})
    CHECK_THAT(page, Contains(beside) && Contains(">Well done.<") && Contains(">gone.c:1 Lost<") &&
                         Contains(">From the other tutor<") && !Contains("void virtual_info"));
  const std::string staff = read("staff/ann.html");
  CHECK_THAT(staff.substr(staff.find("id=\"source\"")),
             Contains(beside) && Contains("void virtual_info"));
}

TEST_CASE_METHOD(Term, "an extension may be a date") {
  rubric = "[late]\npercent_per_day = 10\ndue = 2026-06-12T17:00\ntime_zone = 'Europe/London'";
  write_file(folder / "in/1-7 - Ada Quill - Jun 15, 2026 600 PM/virtual_alloc.c", right_source());
  for (const auto& [until, score] : {std::pair("2026-06-15", "100"),
                                     {"2026-06-15 18:00", "100"},
                                     {"2026-06-15 17:59", "90"},
                                     {"2026/06/14 9:00", "80"},
                                     {"2026-06-15T17:30Z", "100"}}) {
    give(request.marks, "a.csv", "id,extension_until\n1," + std::string(until) + "\n");
    run();
    CHECK(column("score") == "1=" + std::string(score));
  }
  for (const auto& [until, problem] :
       {std::pair("6/7/2026", "not a date"), {"2025-06-15", "before the deadline"}}) {
    give(request.marks, "a.csv", "id,extension_until\n1," + std::string(until) + "\n");
    CHECK_THROWS_WITH(run(), Contains("row 2") && Contains(problem));
  }
}

TEST_CASE_METHOD(Term, "an attempt on time is found in an earlier download") {
  const std::string half = hanging_source();
  write_files(folder.path(), {{"in/ann_1_11_virtual_alloc.c", half},
                              {"in/bo_2_12_virtual_alloc.c", right_source()},
                              {"late/ann_LATE_1_13_virtual_alloc.c", right_source()},
                              {"late/bo_LATE_2_14_virtual_alloc.c", half}});
  request.inputs.push_back(folder / "late");
  for (const auto& [attempt, scores] :
       {std::pair("last", "1= 2="), {"on-time", "1=50 2=100"}, {"best", "1= 2=100"}}) {
    rubric = "[late]\npercent_per_day = 10\nattempt = '" + std::string(attempt) + "'";
    run();
    CHECK(column("score") == scores);
  }
  give(request.marks, "a.csv", "id,days_late\n1,2\n");
  run();
  CHECK(column("score") == "1=80 2=100");
  // Canvas does not say whether the extension was enough.
  rubric = "[late]\npercent_per_day = 10\nattempt = 'on-time'";
  give(request.marks, "a.csv", "id,extension_days\n1,7\n");
  CHECK_THAT(run(), Contains("Which counts depends on days_late"));
  CHECK(column("score") == "1= 2=100");
}

TEST_CASE_METHOD(Term, "an extension over a weekend is one working day") {
  rubric = "[late]\npercent_per_day = 10\ndue = 2026-06-12T17:00\nworking_days = true";
  write_file(folder / "in/ann/virtual_alloc.c", right_source());
  give(request.marks, "a.csv", "id,days_late,extension_until\nann,2,2026-06-15 17:00\n");
  run();
  CHECK(column("score") == "ann=90");
}

TEST_CASE_METHOD(Term, "withdrawing a check lowers no mark, and reruns nothing") {
  write_files(folder / "in",
              {{"ann/virtual_alloc.c", right_source()}, {"bo/virtual_alloc.c", hanging_source()}});
  run();
  rubric = "[checks.malloc]\nwithdrawn = true";
  CHECK_THAT(run(), Contains("2 of 2 results reused"));
  const std::string scores = column("score");
  CHECK_THAT(scores, Catch::StartsWith("ann=100 bo="));
  CHECK(std::stod(scores.substr(scores.rfind('=') + 1)) > 50);
  CHECK_THAT(read("students/bo.html"), Contains("This check was withdrawn"));
  // The cache has what really happened, even if it was filled while the check was withdrawn.
  std::filesystem::remove_all(folder / "out/cache");
  run();
  rubric = "";
  CHECK_THAT(run(), Contains("2 of 2 results reused"));
  CHECK(column("score") == "ann=100 bo=50");
}

}  // namespace
}  // namespace buddylab
