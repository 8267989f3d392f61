#include <string>

#include "support/files/files.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"
#include "tests/tools/grading.h"

namespace buddylab {
namespace {

using Catch::Contains;

TEST_CASE_METHOD(Term, "teams on Moodle, with lateness from the worksheet") {
  rubric = "[late]\npercent_per_day = 10\nof = \"earned\"\nslack_minutes = 30";
  write_files(folder / "in", {{"Red_12_assignsubmission_file/virtual_alloc.c", right_source()},
                              {"Blue_11_assignsubmission_file/virtual_alloc.c", right_source()},
                              {"Green_13_assignsubmission_file/virtual_alloc.c", right_source()}});
  give(request.gradebook, "sheet.csv",
       "Identifier,Full name,Status,Group,Grade,Maximum grade\n"
       "Participant 11,A,Submitted for grading - 2 days 3 hours late -  - ,Red,,10.00\nParticipant "
       "12,B,Submitted for grading - 1 day late,Blue,,10.00\n"
       "Participant 13,C,Submitted for grading - 2 days 3 hours late,Red,,10.00\nParticipant "
       "14,D,Draft (not submitted),Green,,10.00\n");
  give(request.marks, "marks.csv", "id,extension_days,reason\n13,2,Was ill\n");
  CHECK_THAT(run(), Contains("B (12): Late, but the platform does not say by how much") &&
                        Contains("D (14): Their work is a draft"));
  CHECK(column("score") == "11=70 12= 13=90 14=100");
  CHECK_THAT(read("gradebook.csv"),
             Contains("Red,7,") && Contains("Blue,,") && Contains("Red,9,") && Contains("Green,,"));
  CHECK(feedback().size() == 3);
  CHECK_THAT(feedback().at("Red_12_assignsubmission_file/report.html"), !Contains("Was ill"));
  CHECK_THAT(read("students/13.html"), Contains("Was ill"));
}

TEST_CASE_METHOD(Term, "a team on Canvas is one member's, until the marks file lists the others") {
  write_files(folder / "in", {{"team_7_101_9101_virtual_alloc.c", right_source()}});
  give(request.gradebook, "book.csv", kCanvasTop + "Ada,101,\nOle,102,\nCy,103,\n");
  give(request.marks, "marks.csv", "id,reason\n101,Was ill\n");
  CHECK_THAT(run(), Contains("If that is a team"));
  CHECK_THAT(feedback().at("team7_101_9101_report.txt"), !Contains("Was ill"));
  CHECK(column("score") == "101=100");
  give(request.marks, "marks.csv", "id,team,override\n102,Team 7,\n103,,40\n");
  run();
  CHECK(read("gradebook.csv") == kCanvasTop + "Ada,101,20\nOle,102,20\nCy,103,8\n");
  CHECK(column("status") == "101=graded 103=not-handed-in 102=graded");
  CHECK_THAT(read("similar.csv"), !Contains("101,102") && !Contains("102,101"));
}

TEST_CASE_METHOD(Term, "a regrade of one member is a regrade of the team") {
  const auto [files, book, marks] = GENERATE(table<Files, std::string, std::string>({
      {{{"Red_2_assignsubmission_file/a.c", ""}},
       "Identifier,Full name,Group,Grade\nParticipant 1,A,Red,\nParticipant 2,B,Red,\n",
       ""},
      {{{"red_2_900_a.c", ""}}, kCanvasTop + "A,1,\nB,2,\n", "id,team\n1,Red\n"},
      {{{"submission_7/a.c", ""},
        {"submission_metadata.yml",
         "submission_7:\n  :submitters:\n  - :sid: '1'\n  - :sid: '2'\n"}},
       "",
       ""},
  }));
  write_files(folder / "in", files);
  if (!book.empty()) give(request.gradebook, "book.csv", book);
  request.gradebook_options.out_of = "100";
  if (!marks.empty()) give(request.marks, "marks.csv", marks);
  write_file(folder / "regrades/1/virtual_alloc.c", right_source());
  request.inputs.push_back(folder / "regrades");
  CHECK_THAT(run(), !Contains("No row got"));
  CHECK_THAT(read("similar.csv"), !Contains("\n1,2,"));
  CHECK(column("score") == "1=100 2=100");
}

TEST_CASE_METHOD(Term,
                 "different marks in a team on Canvas, and an unread column, are pointed out") {
  write_files(folder / "in", {{"red_1_900_virtual_alloc.c", right_source()}});
  give(request.gradebook, "book.csv", kCanvasTop + "A,1,\nB,2,\n");
  give(request.marks, "marks.csv", "id,team,adjust,#mine\n2,Red,,x\n");
  CHECK_THAT(run(), !Contains("Their marks differ") && !Contains("was ignored"));
  give(request.marks, "marks.csv", "id,team,adjust,comments\n2,Red,-40,Did little\n");
  CHECK_THAT(run(),
             Contains("A (1); B (2): Their marks differ") && Contains("The column \"comments\""));
}

}  // namespace

}  // namespace buddylab
