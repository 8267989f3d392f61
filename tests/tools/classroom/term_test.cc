#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "support/files/archive.h"
#include "support/files/files.h"
#include "tests/catch.h"
#include "tests/tools/classroom/term.h"
#include "tests/tools/grading.h"
#include "tools/classroom/classroom.h"
#include "tools/grader/course.h"
#include "tools/sandbox/sandbox.h"

namespace buddylab {
namespace {

using Catch::Contains;

TEST_CASE_METHOD(Term, "a marks file that is saved during a run is counted") {
  write_file(folder / "in/ann/virtual_alloc.c", right_source());
  give(request.marks, "marks.csv", "id,override,reason\nann,,\n");
  request.start_meter = [&](const std::string&) {
    write_file(request.marks[0], "id,override,reason\nann,55,oral\n");
    return [](std::size_t, std::size_t) {};
  };
  CHECK_THAT(run(), Contains("changed during this run"));
  CHECK(column("score") == "ann=55");
}

TEST_CASE_METHOD(Term, "everyone gets a row, and a rerun grades only what changed") {
  write_files(folder / "in", {{"=cmd|<b>/virtual_alloc.c", right_source()},
                              {"corrupt.zip", "PK\3\4 no more"},
                              {"missing/essay.pdf", ""},
                              {"two/a/virtual_alloc.c", "1"},
                              {"two/b/virtual_alloc.c", "2"}});
  write_files(folder / "in/hangs", doing_in_malloc("for (;;) {}").files);
  give(request.gradebook, "book.csv", "Student,ID,Lab (1)\nHanna,hangs,\nNobody,n,\n");
  CHECK_THAT(run(),
             Contains("0 of 5 results reused") && Contains("corrupt.zip: the archive is damaged") &&
                 Contains("has no virtual_alloc.c") &&
                 Contains("=cmd|<b>; corrupt; missing; two: They are not in the gradebook") &&
                 Contains("in no download\n  Nobody (n)"));
  CHECK_THAT(read("grades.csv"),
             Catch::StartsWith("id,name,score,max_score,status,build,rules,malloc,free,memory,") &&
                 Contains("\n'=cmd|<b>,'=cmd|<b>,100,100,graded,0,0,50,50,0,"));
  CHECK(column("score") == "'=cmd|<b>=100 corrupt=0 hangs=50 missing=0 two=");
  CHECK(read("gradebook.csv") == "Student,ID,Lab (1)\nHanna,hangs,50\nNobody,n,\n");
  CHECK_THAT(read("index.html"),
             Contains("=cmd|&lt;b&gt;") && !Contains("|<b>") && Contains("students/hangs.html"));

  rubric = "free = 39\n[checks.\"free/null\"]\nweight = 2";
  CHECK_THAT(run(), Contains("4 of 5 results reused"));
  CHECK_THAT(column("score"), Contains("hangs=75"));
  write_file(folder / "in/hangs/virtual_alloc.c", right_source());
  CHECK_THAT(run(), Contains("3 of 5 results reused"));
  CHECK_FALSE(has_kept_any_mark());
  for (const auto& entry : std::filesystem::directory_iterator(folder / "out/cache")) {
    if (entry.path().extension() == ".json") write_file(entry.path(), "{\"schema\": 1, \"sc");
  }
  CHECK_THAT(run(), Contains("0 of 5 results reused"));
  rubric = "[compiler]\nc_flags = []";
  CHECK_THAT(run(), Contains("0 of 5 results reused"));
}

TEST_CASE_METHOD(Term, "a term on Canvas") {
  rubric = "[manual]\noral = 20\n[late]\npercent_per_day = 10";
  write_files(folder / "in",
              {{"quillada_LATE_101_9101_lab.zip",
                make_archive({{"virtual_alloc.c", right_source()}}, ArchiveFormat::kZip)},
               {"brandtole_102_9102_virtual_alloc.c", "no C"}});
  give(request.gradebook, "book.csv",
       kCanvasTop + "\"Quill, Ada\",101,\n\"Brandt, Ole\",102,3\n\"Thorn, Cy\",103,\n");
  CHECK_THAT(run(), Contains("No mark yet for oral") && Contains("gives days_late") &&
                        Contains("No row of the gradebook was filled in"));
  CHECK(column("score") == "102= 101=");
  CHECK(column("automatic") == "102=0 101=80");
  CHECK(column("late") == "102= 101=yes");
  CHECK(read("gradebook.csv") == read_file(request.gradebook));
  CHECK_THAT(read("marks.csv"),
             Catch::StartsWith("id,name,oral,days_late,extension_days,adjust,override,reason,"));

  const std::string typed =
      "id;Oral;Days "
      "late;extension_days;adjust;reason\r\n101;15,5;2,5;1;-0,5;<i>Untidy\r\n102;10;;;;\r\n";
  write_file(folder / "out/marks.csv", typed);
  CHECK_THAT(run(), Contains("has been filled in, but this run does not count it"));
  request.marks = {folder / "out/marks.csv"};
  CHECK_THAT(run(), Contains("2 of 2 results reused") &&
                        Contains("Brandt, Ole (102): It was 3, and is now 2.") &&
                        Contains("Canvas has a late policy of its own"));
  CHECK(column("score") == "102=10 101=75");
  CHECK(read("marks.csv") == typed);
  CHECK_THAT(read("students/101.html"), Contains("75 / 100") && Contains("2 days late") &&
                                            Contains("15.5 / 20") && Contains("&lt;i&gt;Untidy"));
  CHECK_THAT(feedback().at("brandtole_102_9102_report.txt"),
             Catch::StartsWith("Your mark: 10 / 100"));
  CHECK_THAT(feedback().at("quillada_101_9101_report.zip"), Catch::StartsWith("PK"));

  write_files(folder / "later", {{"brandtole_102_9202_virtual_alloc.c", right_source()},
                                 {"thorncy_103_9203_virtual_alloc.c", right_source()}});
  request.inputs.push_back(folder / "later");
  CHECK_THAT(run(), Contains("Brandt, Ole (102): Their work in " + folder / "later counts"));
  CHECK(read("marks.csv") == typed + "103;;;;;\r\n");
  CHECK(read("gradebook.csv") ==
        kCanvasTop + "\"Quill, Ada\",101,15\n\"Brandt, Ole\",102,18\n\"Thorn, Cy\",103,\n");
  CHECK_FALSE(has_kept_any_mark());

  write_file(folder / "out/gradebook.csv", "typed by hand");
  CHECK_THAT(run(), Contains("had been edited by hand: gradebook.csv"));
  CHECK(kept("gradebook.csv") == "typed by hand");

  const std::string grades = read("grades.csv");
  request.inputs.pop_back();
  request.gradebook.clear();
  CHECK_THAT(run(), Contains("whom this one lacks: Thorn, Cy (103)"));
  CHECK(kept("grades.csv") == grades);
  CHECK_FALSE(has("gradebook.csv"));
  CHECK_FALSE(has("students/103.html"));
}

TEST_CASE_METHOD(Term, "a worksheet that disagrees with the download is not believed") {
  rubric = "[late]\npercent_per_day = 10";
  write_file(folder / "in/A_11_assignsubmission_file/a.c", "");
  give(request.gradebook, "sheet.csv",
       "Identifier,Full name,Status,Grade,Maximum grade\nParticipant 11,A,No "
       "submission,,10\nParticipant 12,B,Submitted for grading,,10\n");
  CHECK_THAT(run(), Contains("the worksheet says that there is none") &&
                        Contains("B (12) handed in, says the worksheet"));
  CHECK(column("score") == "11=");
}

TEST_CASE_METHOD(Term, "an anonymous worksheet in another language is filled in") {
  const std::string other = GENERATE("Ingestuurd", "Geen inzending");
  write_file(folder / "in/Deelnemer_11_assignsubmission_file/a.c", right_source());
  give(request.gradebook, "sheet.csv",
       "Identificatie,Status,Beoordelaar,Cijfer,Maximum\nDeelnemer "
       "11,Ingestuurd,,,10.00\nDeelnemer 12," +
           other + ",,,10.00\n");
  request.gradebook_options = {.id_column = "Identificatie", .grade_column = "Cijfer"};
  run();
  CHECK_THAT(read("gradebook.csv"), Contains("Deelnemer 11,Ingestuurd,,10,"));
}

TEST_CASE_METHOD(Term, "namesakes on Brightspace are settled by hand") {
  rubric = "[late]\nmarks_per_day = 5\ndue = 2026-12-01T17:00:00";
  write_files(folder / "in",
              {{"1-7 - Ann Lee - Dec 1, 2026 501 PM/virtual_alloc.c", right_source()},
               {"2-7 - Ann Lee - Dec 1, 2026 500 PM/virtual_alloc.c", right_source()}});
  const std::string top =
      "OrgDefinedId,First Name,Last Name,Lab Points Grade <Numeric MaxPoints:20>\n";
  give(request.gradebook, "book.csv", top + "#a1,Ann,Lee,\n#a2,Ann,Lee,\n");
  CHECK_THAT(run(), Contains("They could be any of Ann Lee (a1) and Ann Lee (a2)"));
  CHECK(read("gradebook.csv") == read_file(request.gradebook));
  give(request.marks, "marks.csv", "id,gradebook_id\n1,a2\n2,a1\n");
  run();
  CHECK(read("gradebook.csv") == top + "#a1,Ann,Lee,20\n#a2,Ann,Lee,19\n");
  CHECK(feedback().contains("1-7 - Ann Lee - Dec 1, 2026 501 PM/report.html"));
}

TEST_CASE_METHOD(Term, "ids that collide fill no row, and give different files") {
  write_files(folder / "in", {{"007/a.txt", ""},
                              {"7/a.txt", ""},
                              {"Ann/a.txt", ""},
                              {"ann/a.txt", ""},
                              {"Иван/a.txt", ""}});
  give(request.gradebook, "book.csv", "ID,Grade\n7,\nann,\nAnn,\n");
  CHECK_THAT(run(), Contains("all fit one row"));
  CHECK(read("gradebook.csv") == "ID,Grade\n7,\nann,0\nAnn,0\n");
  CHECK_THAT(column("report"), Contains("ann=students/ann.html") &&
                                   Contains("Иван=students/Иван.html") &&
                                   !Contains("students/Ann.html"));
}

TEST_CASE_METHOD(Term, "a bad row of the marks file is named, before anything is written") {
  const auto [text, problem] = GENERATE(table<std::string, std::string>({
      {"id,oral\n101,5\n\n999,5", "row 4 (id 999): nobody in the downloads has this id"},
      {"id,oral\n101,21", "row 2 (id 101): oral is \"21\", which is not a number from 0 to 20"},
      {"id,adjust\n101,5%", "row 2 (id 101): adjust is \"5%\""},
      {"id,days_late\n101,1.250", "can be read in two ways"},
      {"id,oral\n101,1\n101.0,2", "row 3 (id 101.0): this student is also in"},
      {"id,oral\n,1", "row 2: it has no id"},
      {"id,orall\n101,1", "row 2 has a value under \"orall\""},
      {"id,extension\n101,two days", "row 2 has a value under \"extension\""},
      {"id,oral\n101,7,5", "row 2 (id 101): it has more cells"},
      {"id,name,oral\n101,Ole Brandt,1", "the name is that of brandtole (102)"},
  }));
  rubric = "[manual]\noral = 20";
  write_files(folder / "in", {{"quillada_101_9101_a.c", ""}, {"brandtole_102_9102_a.c", ""}});
  give(request.marks, "marks.csv", text);
  CHECK_THROWS_WITH(run(), Contains(problem));
  CHECK_FALSE(has(""));
}

}  // namespace

}  // namespace buddylab
