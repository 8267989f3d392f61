#include <catch2/catch.hpp>
#include <filesystem>

#include "support/archive.h"
#include "support/encoding.h"
#include "support/files.h"
#include "support/temp_folder.h"
#include "support/text.h"
#include "tests/tools/grading.h"
#include "tools/classroom/classroom.h"
#include "tools/classroom/download.h"
#include "tools/classroom/gradebook.h"
#include "tools/grader/course.h"

namespace buddylab {
namespace {

using Catch::Contains;

std::string zip(const Files& files) { return make_archive(files, ArchiveFormat::kZip); }

// The platform, and then "id|name|file=text,..." for each student.
std::string roster(const Files& files) {
  static const Course course = small_course();
  const TempFolder folder;
  write_files(folder / "loose", files);
  write_file(folder / "packed.zip",
             zip({{"parent/export.zip", zip(files)}, {"__MACOSX/parent/._export.zip", ""}}));
  std::vector<std::string> rosters;
  for (const char* const input : {"loose", "packed.zip"}) {
    const Download download(folder / input, "", course.assignment->interface());
    std::string& text = rosters.emplace_back(download.platform());
    for (const Student& student : download.students()) {
      text += "\n" + student.id + "|" + student.name + (student.late ? " (late)|" : "|");
      for (const auto& [path, content] : download.load(student).files)
        text.append(path).append("=").append(content).append(",");
    }
  }
  CHECK(rosters[0] == rosters[1]);
  return rosters[0];
}

TEST_CASE("each platform's download is told apart, and each student's files are found") {
  CHECK(roster({{"doejane_LATE_12_900_virtual_alloc.c", "old"},
                {"doejane_LATE_12_1000_virtual_alloc-1.c", "new"},
                {"o'néil_7_5_lab_3_4_final-2.tar.gz",
                 make_archive({{"x/virtual_alloc.c", "packed"}}, ArchiveFormat::kTarGz)},
                {"LATE_anon_aB3x_6_virtual_alloc.c", "blind"},
                {"zed_9_8_essay.pdf", ""}}) ==
        "Canvas\n12|doejane "
        "(late)|virtual_alloc.c=new,\n7|o'néil|virtual_alloc.c=packed,\naB3x|Student aB3x "
        "(late)|virtual_alloc.c=blind,\n9|zed|");
  CHECK(roster({{"Zoë O'Neil_31_assignsubmission_file_/virtual_alloc.c", "a"},
                {"Zoë O'Neil_31_assignsubmission_onlinetext_/onlinetext.html", ""},
                {"Participant_32_assignsubmission_file_virtual_alloc.c", "b"},
                {"Al B_33_assignsubmission_onlinetext/onlinetext.html", ""}}) ==
        "Moodle\n33|Al B|\n32|Participant 32|virtual_alloc.c=b,\n31|Zoë O'Neil|virtual_alloc.c=a,");
  CHECK(roster({{"Lab_3_j_doe_attempt_2024-05-01-10-00-00_virtual_alloc.c", "first"},
                {"Lab_3_j_doe_attempt_2024-05-02-09-00-00_virtual5falloc.c", "last"},
                {"Lab_3_j_doe_attempt_2024-05-02-09-00-00.txt",
                 "Name: Jane Doe (j_doe)\r\nName: Not Me (other)\r\n\tOriginal filename: "
                 "virtual_alloc.c\r\n"
                 "\tFilename: Lab_3_j_doe_attempt_2024-05-02-09-00-00_virtual5falloc.c\r\n"},
                {"Lab_3_mo_k_attempt_2024-05-01-10-00-00_virtual_alloc.c", "only"}}) ==
        "Blackboard\nj_doe|Jane Doe|virtual_alloc.c=last,\nmo_k|mo_k|virtual_alloc.c=only,");
  CHECK(roster({{"submission_5/virtual_alloc.c", "pair"},
                {"submission_6/virtual_alloc.c", "unlisted"},
                {"submission_metadata.yml",
                 "submission_5:\n  :submitters:\n  - :name: A\n    :sid: '007'\n  - :name: B\n    "
                 ":sid:\n    :email: b@example.edu\n"}}) ==
        "Gradescope\n007|A|virtual_alloc.c=pair,\nb@example.edu|B|virtual_alloc.c=pair,\n6|"
        "submission_6|virtual_alloc.c=unlisted,");
  CHECK(roster({{"ann/src/virtual_alloc.c", "a"},
                {"ann.zip", zip({{"virtual_alloc.c", "b"}})},
                {"cy_1_2_x.zip", zip({{"virtual_alloc.c", "c"}})},
                {"dee/essay.pdf", ""}}) ==
        "Plain\nann|ann|virtual_alloc.c=a,\nann "
        "(2)|ann|virtual_alloc.c=b,\ncy_1_2_x|cy_1_2_x|virtual_alloc.c=c,\ndee|dee|");
  CHECK_THROWS_WITH(roster({{"virtual_alloc.c", ""}}), Contains("found no submissions"));
}

TEST_CASE("students are never merged into one, and the last upload counts") {
  const std::string own_name = "void init_allocator(void) {}";
  const auto archive = [](const std::string& text) { return zip({{"virtual_alloc.c", text}}); };
  CHECK(roster({{"ann_2024_1_lab.zip", archive("a")}, {"bo_2024_1_lab.zip", archive("b")}}) ==
        "Plain\nann_2024_1_lab|ann_2024_1_lab|virtual_alloc.c=a,\nbo_2024_1_lab|bo_2024_1_lab|"
        "virtual_alloc.c=b,");
  CHECK_THAT(roster({{"lab_3_51_ann.zip", archive("a")}, {"lab_3_52_bo.zip", archive("b")}}),
             Catch::StartsWith("Plain"));
  CHECK(roster({{"lab/ann/buddy.c", own_name}, {"lab/bo/essay.pdf", ""}}) ==
        "Plain\nann|ann|buddy.c=" + own_name + ",\nbo|bo|");
  CHECK(roster({{"virtual_alloc.c", "starter"},
                {"ann/virtual_alloc.c", "a"},
                {"bo/virtual_alloc.c.txt", "b"}}) ==
        "Plain\nann|ann|virtual_alloc.c=a,\nbo|bo|virtual_alloc.c=b,");
  CHECK(roster({{"y_4_14_virtual_alloc.c", "old"}, {"y_4_15_virtual_alloc (1).c", "new"}}) ==
        "Canvas\n4|y|virtual_alloc.c=new,");
}

TEST_CASE("a gradebook's maximum is found by its place") {
  CHECK(Gradebook("Étudiant;ID;TP (1)\nPoints possibles;;10,00\nx;1;", "book", {}, "buddy")
            .out_of() == 10);
  CHECK(Gradebook("Identifier,Grade,Maximum Grade\nParticipant 1,,12.50\nTotal,3,", "book", {},
                  "buddy")
            .out_of() == 12.5);
  CHECK_THROWS_WITH(
      Gradebook("Identifier,Grade,Maximum Grade\nParticipant 1,,", "book", {}, "buddy"),
      Contains("Maximum Grade"));
  CHECK_THROWS_WITH(
      Gradebook("Student,ID,Study buddy survey (1),Lab (2)\nx,1,5,", "book", {}, "buddy"),
      Contains("several columns"));
}

TEST_CASE("a gradebook changes in its grade cells and nowhere else") {
  const Encoding encoding =
      GENERATE(Encoding::kUtf8, Encoding::kUtf8Bom, Encoding::kUtf16Le, Encoding::kWindows1252);
  const auto [before, after, columns] = GENERATE(table<std::string, std::string, GradebookOptions>({
      {"Student,ID,Section,Quiz (1),Buddy Lab (22),Final Score\r\n    Points "
       "Possible,,,5.00,20.00,(read only)\r\n\"Doé, \"\"J\"\"\",12,A,4.5,,1\r\n\"X\nY\",13,A,,3,",
       "Student,ID,Section,Quiz (1),Buddy Lab (22),Final Score\r\n    Points "
       "Possible,,,5.00,20.00,(read only)\r\n\"Doé, "
       "\"\"J\"\"\",12,A,4.5,17.5,1\r\n\"X\nY\",13,A,,3,",
       {}},
      {"sep=;\nStudent;ID;Lab (2)\nDoé, J;12,0\nX;13;\n",
       "sep=;\nStudent;ID;Lab (2)\nDoé, J;12,0;87,5\nX;13;\n",
       {}},
      {"Identifier\tFull name\tGrade\tMaximum Grade\nParticipant 12\tDoé\t\t10.00\nParticipant "
       "112\tX\t\t10.00\n",
       "Identifier\tFull name\tGrade\tMaximum Grade\nParticipant 12\tDoé\t8.75\t10.00\nParticipant "
       "112\tX\t\t10.00\n",
       {}},
      {"ID,Name,Bewertung,Bestwertung\nTeilnehmer/in12,Doé,,\"50,00\"\nTeilnehmer/"
       "in13,X,,\"50,00\"\n",
       "ID,Name,Bewertung,Bestwertung\nTeilnehmer/in12,Doé,\"43,75\",\"50,00\"\nTeilnehmer/"
       "in13,X,,\"50,00\"\n",
       {.grade_column = "bewertung"}},
  }));
  Gradebook gradebook(from_utf8(before, encoding), "book", columns, "buddy");
  CHECK(gradebook.enter("12", 87.5, 100));
  CHECK_FALSE(gradebook.enter("2", 1, 100));
  CHECK(gradebook.absent().size() == 1);
  CHECK(gradebook.bytes() == from_utf8(after, encoding));
}

TEST_CASE("a gradebook in a code page has readable names, and keeps every byte") {
  // The second byte of 表 is a backslash, and \xFA\x5B and \x81\xE6 are two ways to write ∵.
  const std::string before =
      "Student,ID,Lab (1),Note\n\x8E\x52\x93\x63 \x95\x5C,12,,\xFA\x5B\x81\xE6\n";
  Gradebook gradebook(before, "book", {}, "buddy");
  CHECK(gradebook.code_page() == "CP932");
  CHECK(gradebook.name_of("12") == "山田 表");
  CHECK(gradebook.enter("12", 7, 100));
  CHECK(gradebook.bytes() == std::string(before).insert(before.find(",,") + 1, "7"));

  const std::string greek = "Student,ID,Lab (1)\n\xCC\xE1\xF1\xDF\xE1,12,\n";
  CHECK(Gradebook(greek, "book", {.code_page = "CP1253"}, "buddy").name_of("12") == "Μαρία");
  CHECK_THROWS_WITH(Gradebook(greek, "book", {.code_page = "greak"}, "buddy"),
                    Contains("no encoding called \"greak\""));
}

TEST_CASE("a gradebook is not guessed at") {
  CHECK_THROWS_WITH(Gradebook("Student,ID,A (1),B (2)\nx,1,,", "book", {}, "buddy"),
                    Contains("several columns") && Contains("--grade-column"));
  CHECK_THROWS_WITH(Gradebook("Name,Grade\nx,", "book", {}, "buddy"), Contains("--id-column"));
  CHECK_THROWS_WITH(Gradebook(zip({{"sheet", ""}}), "book", {}, "buddy"),
                    Contains("save it as CSV"));
}

TEST_CASE("everyone gets a row, and a rerun grades only what changed") {
  const TempFolder folder;
  write_files(folder / "in", {{"=cmd|<b>/virtual_alloc.c", right_source()},
                              {"corrupt.zip", "PK\3\4 no more"},
                              {"missing/essay.pdf", ""}});
  write_files(folder / "in/hangs", doing_in_malloc("for (;;) {}").files);
  write_file(folder / "book.csv", "Student,ID,Lab (1)\nHanna,hangs,\nNobody,n,\n");
  const auto run = [&](const std::string& rubric) {
    const Course course = small_course(
        {},
        "[limits]\ncall_seconds = 0.05\n[groups]\nbuild = 0\nrules = 0\nmalloc = 13\n" + rubric);
    return join(grade_class(course, test_sandbox(),
                            {folder / "in",
                             folder / "in/out",
                             folder / "book.csv",
                             {},
                             {.quick = true, .jobs = 2},
                             [](auto, auto) {}}),
                "\n");
  };
  CHECK_THAT(run(""),
             Contains("0 of 4 results reused") && Contains("corrupt.zip: the archive is damaged") &&
                 Contains("has no virtual_alloc.c") && Contains("not in the gradebook: =cmd|<b>") &&
                 Contains("handed nothing in: Nobody (n)"));
  CHECK(read_file(folder / "in/out/grades.csv") ==
        "id,name,score,max_score,status,build,rules,malloc,free,memory\n"
        "'=cmd|<b>,'=cmd|<b>,100,100,graded,0,0,50,50,0\n"
        "corrupt,corrupt,0,100,build-failed,0,0,0,0,0\n"
        "hangs,Hanna,50,100,graded,0,0,0,50,0\n"
        "missing,missing,0,100,build-failed,0,0,0,0,0\n");
  CHECK(read_file(folder / "in/out/gradebook.csv") ==
        "Student,ID,Lab (1)\nHanna,hangs,50\nNobody,n,\n");
  CHECK_THAT(read_file(folder / "in/out/index.html"),
             Contains("=cmd|&lt;b&gt;") && !Contains("|<b>") && Contains("students/hangs.html"));

  CHECK_THAT(run("free = 39\n[checks.\"free/null\"]\nweight = 2"),
             Contains("3 of 4 results reused"));
  CHECK_THAT(read_file(folder / "in/out/grades.csv"), Contains("hangs,Hanna,75,"));

  write_file(folder / "in/hangs/virtual_alloc.c", right_source());
  CHECK_THAT(run(""), Contains("2 of 4 results reused"));
  for (const auto& entry : std::filesystem::directory_iterator(folder / "in/out/cache"))
    write_file(entry.path(), "{\"schema\": 1, \"sc");
  CHECK_THAT(run(""), Contains("0 of 4 results reused"));
  CHECK_THAT(run("[compiler]\nc_flags = []"), Contains("0 of 4 results reused"));
}

}  // namespace
}  // namespace buddylab
